"""Reading layers as they come.

In: an algorithm's sources. Out: ``Segments`` and polygons in metres, and the ``Plane`` that they
lie in.
"""
