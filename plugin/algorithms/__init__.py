"""The Processing algorithms, a folder for each.

A folder's ``__init__`` holds the parameters and the help, and imports no scientific package, so
QGIS always starts. Its ``work`` is imported when the algorithm runs.
"""
