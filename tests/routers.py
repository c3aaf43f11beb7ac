"""Reading lines as a router does, with none of the project's code: they join at shared vertices."""

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra


def route(lines, a, b):
    """The metres between the vertices nearest two points; None if no route leads there."""
    xy, line = shapely.get_coordinates(shapely.get_parts(list(lines)), return_index=True)
    points, vertex = np.unique(xy, axis=0, return_inverse=True)
    pairs = np.column_stack([vertex.ravel()[:-1], vertex.ravel()[1:]])[line[1:] == line[:-1]]
    start, end = np.unique(pairs, axis=0).T
    lengths = np.linalg.norm(points[start] - points[end], axis=1)
    source, goal = (np.linalg.norm(points - p, axis=1).argmin() for p in (a, b))
    matrix = coo_matrix((lengths, (start, end)), (len(points),) * 2)
    metres = dijkstra(matrix, False, source)[goal]
    return metres if metres < np.inf else None


def vertices(lines, z=False):
    return set(map(tuple, shapely.get_coordinates(list(lines), include_z=z).tolist()))
