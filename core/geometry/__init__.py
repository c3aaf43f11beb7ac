"""Plane geometry on whole arrays.

In: Shapely shapes or coordinates. Out: ``Segments`` for every later step, and the ``Features`` that
they return.
"""
