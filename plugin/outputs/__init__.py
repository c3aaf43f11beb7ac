"""Writing results, and handing them to the project.

In: the core's ``Features``. Out: named and styled layers in the reference's CRS.

``delivery`` runs the steps: ``refusals`` checks the destinations; ``writing`` and ``carrying`` fill
each ``sink``, which ``staging`` points at one of the ``drafts``; ``verifying`` reads them back, and
``swapping`` or ``geopackage`` puts them in place. ``presentation`` then shows them in the project.
"""
