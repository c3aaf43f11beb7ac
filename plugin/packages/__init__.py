"""The Python that QGIS runs on: finding it, checking its packages, and installing missing ones.

Nothing here imports a scientific package when it is loaded.
"""
