"""The account of changes, read in the stations of the input features."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Columns, expand, interval_at
from ..changes.account import Account, draw_up
from ..changes.classes import Classes
from ..changes.pairing import ALONE, MATCHED
from ..changes.sizes import Sizes
from ..changes.span_atoms import SpanAtoms
from ..changes.suggestion import FarPartners
from ..errors import stage
from ..geometry import plane
from ..geometry.segments import CANDIDATE, REFERENCE, Segments
from ..parallel.scheduling import Runner
from ..pipeline.steps import Settings, start_solving
from .intervals import SEAM, Cover
from .stacks import by_direction


@dataclass(frozen=True)
class SpanPairs(Columns):
    """Atoms that face each other. A pair is here twice if both layers chose it."""

    stations: Array  #: (n, 2, 2): layer, then the two ends, which face those of the other layer
    gap: Array  #: as compared, that is after aligning
    main: Array  #: whether the two are main partners
    loose: Array  #: whether one is a second line on little evidence, as a ramp is
    copies: Array  #: how many pairs of features lie on these same two atoms


@dataclass(frozen=True)
class OnRulers:
    """An account, in stations."""

    pairs: SpanPairs
    alone: list[Cover]  #: the line that the other layer does not have
    sizes: Sizes
    far: FarPartners


def find_span_pairs(
    layers: list[Array],
    stations: list[Array],
    scale: float,
    classes: Classes | None,
    runner: Runner,
) -> OnRulers:
    """``layers`` are segments ``(n, 2, 2)``, and ``stations`` those of their ends ``(n, 2)``."""
    reference, candidate = (Segments(xy, np.arange(len(xy))) for xy in layers)
    problem, solution = start_solving((reference, candidate), None, Settings(scale), runner)
    progress = runner.progress
    account = draw_up(problem, scale, solution, classes, stage(progress, 0.7, 0.85))
    atoms = account.atoms
    lines = _SegmentsOnAtoms(atoms, layers, stations)
    progress(0.9)

    guest, host, guest_stations, host_stations = _facing_atoms(account)
    # Where features lie on each other, each of them has the partner.
    row, rank = expand(lines.count[guest] * lines.count[host])
    guest, host, span = guest[row], host[row], atoms.span[guest[row]]
    own, theirs = np.divmod(rank, lines.count[host])
    ends = np.stack(
        [
            lines.on_features(guest, own, guest_stations[row]),
            lines.on_features(host, theirs, host_stations[row]),
        ],
        axis=1,
    )
    first = np.arange(len(row)) - rank
    kept, copies = by_direction(first + own, first + theirs, np.diff(ends).prod(axis=(1, 2)) > 0)
    ends, span = ends[kept], span[kept]
    chooser, status = account.spans.layer[span], account.partners.status
    ends[chooser == CANDIDATE] = ends[chooser == CANDIDATE, ::-1]
    lone = status[atoms.span[lines.atom]] == ALONE
    first, second = (
        Cover(np.sort(lines.ends[lone & (atoms.layer[lines.atom] == layer)], axis=1))
        for layer in (REFERENCE, CANDIDATE)
    )
    gap = account.partners.gap[span]
    main = status[span] == MATCHED
    columns = ends, gap, main, account.partners.loose[span] & ~main, copies
    return OnRulers(SpanPairs(*columns), [first, second], account.sizes, account.far)


class _SegmentsOnAtoms:
    """A row for each input segment along each atom, with the stations of the atom's ends."""

    def __init__(self, atoms: SpanAtoms, layers: list[Array], given: list[Array]) -> None:
        every = np.arange(len(atoms.span))
        self.atom, segment = atoms.sources(every)
        segment = segment + len(layers[REFERENCE]) * (atoms.layer[self.atom] == CANDIDATE)
        xy, stations = np.concatenate(layers), np.concatenate(given)
        share, _ = plane.project(atoms.xy(every, every)[self.atom], xy[segment, None])
        self.ends = _between(stations[segment], share)
        self.count = np.bincount(self.atom, minlength=len(every))
        self._first, self._stations = np.cumsum(self.count) - self.count, atoms.stations

    def on_features(self, atom: Array, which: Array, stations: Array) -> Array:
        start, length = self._stations[atom, None], np.diff(self._stations)[atom, None]
        return _between(self.ends[self._first[atom] + which], (stations - start) / length)


def _between(ends: Array, shares: Array) -> Array:
    return ends[:, :1] + shares * (ends[:, 1:] - ends[:, :1])


def _facing_atoms(account: Account) -> tuple[Array, Array, Array, Array]:
    """Pairs of an atom and one of its partner's, and on each the stations that face each other."""
    spans, atoms, facing = account.spans, account.atoms, account.partners
    stroke, way = spans.stroke[facing.span], facing.way
    guest = np.flatnonzero(way[atoms.span])
    span = atoms.span[guest]
    # The place that faces a station m is origin + way · m.
    way, origin = way[span, None], (facing.station - way * spans.middle_stations)[span, None]
    limits = spans.strokes.limits[stroke[span]]
    reached = np.sort(origin + way * atoms.stations[guest[:, None] + (0, 1)], axis=1)
    reached = np.clip(reached, limits[:, :1], limits[:, 1:])

    first, last = interval_at(atoms.stations, reached + np.array([SEAM, -SEAM]) / 4).T
    row, rank = expand(np.maximum(last - first + 1, 0))
    host = first[row] + rank
    stations = np.clip(atoms.stations[host[:, None] + (0, 1)], reached[row, :1], reached[row, 1:])
    kept = (stations[:, 1] - stations[:, 0] > SEAM / 2) & (facing.status[atoms.span[host]] != ALONE)
    row, host, stations = row[kept], host[kept], stations[kept]
    return guest[row], host, (stations - origin[row]) * way[row], stations
