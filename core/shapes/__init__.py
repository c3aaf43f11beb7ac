"""Optimal shapes in the plane: shortest lines around obstacles, and the least enclosed area.

In: lines and polygons. Out: ``Features``.
"""
