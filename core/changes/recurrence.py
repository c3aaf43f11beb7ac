"""Which changes of a new run are those of an earlier one: by how much of the rows coincides."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.sparse import csr_matrix

from ..arrays import Array, expand, sum_by

#: In metres: how far a change may move and be the same. Each place counts for its nearest row.
_REACH = 5.0
#: Rows are compared at points this many metres apart, and further if there would be so many.
_STEP, _MOST_POINTS = 2.0, 300_000
#: A verdict holds for a row if it was given on this share of it.
_JUDGED = 2 / 3
#: An earlier row is still there if this share of it is.
_REMAINS = 1 / 2


def recurring(earlier: Array, verdict: Array, rows: Array) -> tuple[Array, Array]:
    """Each row's verdict or −1, and a mask of the earlier rows whose verdicts were passed on.

    Both are Shapely lines, or points, of one kind of change. ``verdict`` numbers those of the
    earlier rows, with −1 for none. A row may have been split, or joined to one judged alike.
    """
    old, new, length, earlier_size, size = _shared(earlier, rows)
    _, judgement = np.unique(
        new.astype(np.int64) * (len(earlier) + 1) + verdict[old], return_inverse=True
    )

    def judged(counted: Array) -> Array:
        return counted & (sum_by(judgement, length * counted, 0)[judgement] >= _JUDGED * size[new])

    holds = judged(verdict[old] >= 0)
    remains = sum_by(old, length * holds, len(earlier)) >= _REMAINS * earlier_size
    holds = judged(holds & remains[old])
    found = np.full(len(rows), -1)
    found[new[holds]] = verdict[old[holds]]
    return found, np.bincount(old[holds], minlength=len(earlier)) > 0


def overlapping(earlier: Array, rows: Array) -> tuple[Array, Array]:
    """A mask of each: the rows of which something is in both runs, if only a street's stump."""
    old, new, length, earlier_size, size = _shared(earlier, rows)
    same = length >= _REMAINS * np.minimum(earlier_size[old], size[new])
    return np.isin(np.arange(len(earlier)), old[same]), np.isin(np.arange(len(rows)), new[same])


def _shared(earlier: Array, rows: Array) -> tuple[Array, Array, Array, Array, Array]:
    """Pairs of an earlier row and a new one, how much of them coincides, and the rows' sizes."""
    (there, earlier_size), (back, size) = _beside(earlier, rows), _beside(rows, earlier)
    shared = there.minimum(back.T).tocoo()
    return shared.row, shared.col, shared.data, earlier_size, size


def _beside(rows: Array, others: Array) -> tuple[csr_matrix, Array]:
    """How much of each row has each of the others as its nearest, and how much there is of it."""
    points, row, weight = _points_on(rows)
    tree = shapely.STRtree(others)
    point, other = tree.query_nearest(points, max_distance=_REACH, all_matches=False)
    beside = csr_matrix((weight[point], (row[point], other)), (len(rows), len(others)))
    return beside, sum_by(row, weight, len(rows))


def _points_on(rows: Array) -> tuple[Array, Array, Array]:
    """Points, the row of each, and the length that it stands for. A row that is a point has 1."""
    length = shapely.length(rows)
    counts = np.ceil(length / max(_STEP, length.sum() / _MOST_POINTS)).astype(np.intp)
    row, rank = expand(np.maximum(counts, 1))
    points, line = shapely.centroid(rows)[row], counts[row] > 0
    share = (rank[line] + 0.5) / counts[row[line]]
    points[line] = shapely.line_interpolate_point(rows[row[line]], share, normalized=True)
    return points, row, np.where(line, length[row] / np.maximum(counts[row], 1), 1)
