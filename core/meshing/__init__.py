"""From two layers to a chain on one triangulation: node, survey, refine, orient, triangulate.

In: ``Segments``. Out: a ``Problem``.
"""
