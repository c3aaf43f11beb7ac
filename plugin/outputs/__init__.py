"""Writing results, and handing them to the project.

In: the core's ``Features``. Out: named and styled layers in the reference's CRS.

``delivery`` runs the steps: it checks the ``destinations``, lets the algorithm do its ``writing``
into ``drafts``, puts those in place, and shows them in the ``project``. ``geopackage`` and
``postgis`` hold the SQL for those two.
"""
