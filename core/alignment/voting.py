"""Which line is which, to a few metres. The nearest line will not do: it may be the next street.

A probe votes for every shift that would lay it on a line that runs its way. The true shift gets the
votes of all the streets around; a false one only those of some.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csr_matrix

from ..arrays import Array, sum_by
from ..geometry import plane
from .cells import COLUMN, cell_keys, look_up
from .probes import Probes, SpanIndex

#: Neighbourhoods vote apart. Each holds a few streets, and a smooth field varies little across it.
_NEIGHBOURHOOD = 200.0
_MOST_NEIGHBOURHOODS = 50_000
_VOTERS_EACH = 12
_VOTERS_AT_ONCE = 4000
#: Rounds in which neighbourhoods pass their votes on, and the weight of what they hear.
_ROUNDS, _HEARSAY = 4, 0.85
#: What a neighbour's vote loses for each step of difference, as a share of a unanimous vote.
_BENDING = 0.12
#: What a shift of the whole reach loses, so that the smallest of equally good shifts wins.
_RELUCTANCE = 0.15
#: The vote for one shift has at most this many steps each way, and about this many ballots.
_WIDEST_BALLOT, _MOST_BALLOTS = 250, 2_000_000
#: Its fewest and most voters. A dense city has a span on every so many square metres.
_VOTERS, _GROUND_FOR_A_SPAN = (20, 1500), 300
#: A shift with under this share of the winner's votes is no rival.
_RIVAL = 0.6


def neighbourhoods(points: Array) -> tuple[Array, Array]:
    """The keys of the cells that hold the points, and each point's cell."""
    size, points = _NEIGHBOURHOOD, points - points.min(axis=0)
    while True:
        keys, cell = np.unique(cell_keys(points, size), return_inverse=True)
        if len(keys) <= _MOST_NEIGHBOURHOODS:
            return keys, cell
        size *= 1.5


def likely_shifts(reference: SpanIndex, probes: Probes, reach: float, count: int) -> Array:
    """The single shifts ``(count or fewer, 2)`` with the most votes."""
    step = max(reference.step, reach / _WIDEST_BALLOT)
    ballots_each = min(np.pi * reach**2 / _GROUND_FOR_A_SPAN, len(reference.middles))
    probes = probes.thinned(int(np.clip(_MOST_BALLOTS / (ballots_each + 1), *_VOTERS)))
    votes = _tally(reference, probes, np.zeros(len(probes), np.intp), 1, reach, step)[..., 0]
    shifts = _ballot(reach, step)
    votes *= 1 - _RELUCTANCE * plane.norm(shifts) / reach
    around = sliding_window_view(np.pad(votes, 1), (3, 3)).max(axis=(2, 3))
    peaks = (votes == around) & (votes > _RIVAL * votes.max())
    return shifts[peaks][np.argsort(-votes[peaks], kind="stable")[:count]]


def local_shifts(reference: SpanIndex, probes: Probes, settled: Array, reach: float) -> Array:
    """A shift for each probe: its neighbourhood's choice. ``settled`` ones vote to stay."""
    keys, cell = neighbourhoods(probes.points)
    chance = _VOTERS_EACH / np.bincount(cell)[cell]
    voting = np.random.default_rng(0).random(len(cell)) < chance
    voters = np.flatnonzero(voting & ~settled)
    voters = voters[np.argsort(cell[voters], kind="stable")]
    votes = _tally(reference, probes.take(voters), cell[voters], len(keys), reach, reference.step)
    middle = len(votes) // 2
    votes[middle, middle] += 2 * np.bincount(cell[voting & settled], minlength=len(keys))
    shifts = _ballot(reach, reference.step)
    turnout = np.bincount(cell[voting], minlength=len(keys)).astype(np.float32)
    votes -= (2 * _RELUCTANCE * plane.norm(shifts) / reach).astype(np.float32)[..., None] * turnout
    choice = _deliberate(votes, turnout, keys).reshape(-1, len(keys)).argmax(axis=0)
    return shifts.reshape(-1, 2)[choice[cell]]


def _ballot(reach: float, step: float) -> Array:
    """The shifts ``(side, side, 2)`` that can be voted for."""
    half = int(np.ceil(reach / step))
    ticks = np.arange(-half, half + 1) * step
    return np.stack(np.meshgrid(ticks, ticks, indexing="ij"), axis=-1)


def _tally(
    reference: SpanIndex, probes: Probes, cell: Array, cells: int, reach: float, step: float
) -> Array:
    """Votes ``(side, side, cells)``; a probe gives about 2 to a shift. ``cell`` is ascending."""
    half = int(np.ceil(reach / step))
    side = 2 * half + 1
    votes = np.zeros((side, side, cells), np.float32)
    for start in range(0, len(probes), _VOTERS_AT_ONCE):
        batch = slice(start, start + _VOTERS_AT_ONCE)
        some, first, count = probes.take(batch), cell[start], cell[batch][-1] - cell[start] + 1
        probe, span = reference.alongside(some, reach)
        offsets = reference.middles.take(span, 0) - some.points.take(probe, 0)
        x, y = (offsets / step + (half + 0.5)).astype(np.intp).T
        box = (x * side + y) * count + (cell[batch] - first)[probe]
        tally = sum_by(box, reference.weights[span], side * side * count)
        votes[..., first : first + count] += tally.reshape(side, side, count)
    for view in (votes, votes.swapaxes(0, 1)):
        spill = view / 2
        view[1:] += spill[:-1]
        view[:-1] += spill[1:]
    return votes


def _deliberate(votes: Array, turnout: Array, keys: Array) -> Array:
    """Add to each cell's votes its neighbours' votes for much the same shift."""
    around = look_up(keys, keys[:, None] + [-COLUMN, -1, 1, COLUMN])
    cell, side = np.nonzero(around < len(keys))
    share = np.float32(_HEARSAY) / np.bincount(cell)[cell].astype(np.float32)
    hearing = csr_matrix((share, (cell, around[cell, side])), (len(keys), len(keys)))
    total, weight = votes.copy(), turnout
    for _ in range(_ROUNDS):
        penalty = 2 * _BENDING * weight
        for view in (total, total.swapaxes(0, 1)):
            for rows in (view, view[::-1]):
                for before, row in zip(rows, rows[1:]):
                    np.maximum(row, before - penalty, out=row)
        total = votes + (hearing @ total.reshape(-1, len(keys)).T).T.reshape(votes.shape)
        weight = turnout + hearing @ weight
    return total
