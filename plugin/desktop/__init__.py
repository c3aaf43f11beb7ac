"""What needs the QGIS window. ``window`` adds it all, and takes it away again.

In: the project's layers, and each run's ``Outcome``. Out: the menu, messages and the review panel.
"""
