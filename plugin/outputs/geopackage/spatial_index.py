"""Packing one of SQLite's R-trees at once, which is over ten times faster than box by box.

A tree is three ordinary tables: its nodes, each entry's leaf, and each node's parent. A node holds
its depth (the root only), its number of cells, and cells of an id and a box, all big-endian.
"""

from __future__ import annotations

from math import ceil, sqrt

import numpy as np

from ....core.arrays import batches, sort_order
from ....core.errors import Progress, silent
from ...sqlite import Database, delete, insert, insert_columns, select

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_NODE_HEADER, _ROOT = 4, 1


def pack_index(
    database: Database, tree: str, ids: np.ndarray, boxes: np.ndarray, progress: Progress = silent
) -> None:
    """Fill an empty tree with boxes (x0, y0, x1, y1)."""
    size = len(select(database, f"{tree}_node").fetchall()[0][1])
    capacity = (size - _NODE_HEADER) // _CELL.itemsize
    delete(database, f"{tree}_node", _ROOT)
    low, high = _rounded(boxes[:, :2], -np.inf), _rounded(boxes[:, 2:], np.inf)
    depth, last = 0, _ROOT
    while True:
        order = _in_tiles(low + high, capacity, progress)
        ids, low, high = (column.take(order, axis=0) for column in (ids, low, high))
        progress(0)
        cells = np.empty(len(ids), _CELL)
        cells["id"], cells["box"] = ids, np.stack([low, high], axis=2).reshape(-1, 4)
        progress(0)
        first = np.arange(0, len(ids), capacity)
        is_root = len(first) == 1
        nodes = np.array([_ROOT]) if is_root else last + 1 + np.arange(len(first))
        blobs = (_node(cells[i : i + capacity], depth * is_root, size) for i in first)
        insert(database, f"{tree}_node", ["nodeno", "data"], zip(nodes.tolist(), blobs))
        progress(0)
        by_id = sort_order(ids)
        table, names = (
            ("parent", ["nodeno", "parentnode"]) if depth else ("rowid", ["rowid", "nodeno"])
        )
        for some in (by_id[batch] for batch in batches(len(ids))):
            progress(0)
            links = [ids[some].tolist(), nodes[some // capacity].tolist()]
            insert_columns(database, f"{tree}_{table}", names, links)
        if is_root:
            return
        ids, depth, last = nodes, depth + 1, nodes[-1]
        low, high = np.minimum.reduceat(low, first), np.maximum.reduceat(high, first)


def _rounded(values: np.ndarray, towards: float) -> np.ndarray:
    """In single precision, but never to the inside of the box."""
    return np.nextafter(values.astype(np.float32), np.float32(towards))


def _in_tiles(centres: np.ndarray, capacity: int, progress: Progress) -> np.ndarray:
    """An order in which each node's worth of boxes lie together: by strips, then along them."""
    order = np.argsort(centres[:, 0].copy())
    for strip in batches(len(order), capacity * ceil(sqrt(len(order) / capacity))):
        progress(0)
        order[strip] = order[strip][np.argsort(centres[order[strip], 1])]
    return order


def _node(cells: np.ndarray, depth: int, size: int) -> bytes:
    return (np.array([depth, len(cells)], ">u2").tobytes() + cells.tobytes()).ljust(size, b"\0")
