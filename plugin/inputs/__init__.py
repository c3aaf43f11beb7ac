"""Reading layers as they come.

In: an algorithm's sources. Out: ``Segments`` and polygons in metres, and the ``Plane`` that they
lie in.

``opening`` finds the features that were meant, ``source`` reads them, and ``projection`` chooses
the plane. ``lines`` runs these for whole layers, and ``tiling`` tile by tile.
"""
