"""Breaks planted in a copy of a network, and how well they are found again."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..core import connectivity
from ..core.arrays import Array
from ..core.geometry.features import Features
from ..core.geometry.segments import as_segments

#: Planted places are at least this far apart, and a row finds the one within FOUND_WITHIN.
APART, FOUND_WITHIN = 80, 15


class Planting:
    """Two copies of a network as segments; each step edits one and notes the places."""

    def __init__(self, lines: Any, seed: int, noise: float) -> None:
        self.rng = np.random.default_rng(seed)
        xy = as_segments(lines).xy
        points, edges = np.unique(xy.reshape(-1, 2), axis=0, return_inverse=True)
        self.edges = np.unique(np.sort(edges.reshape(-1, 2), axis=1), axis=0)
        self.degree = np.bincount(self.edges.ravel())
        moved = points + self.rng.normal(0, noise, points.shape)
        self.reference, self.candidate = points[self.edges], moved[self.edges]
        self.lengths = np.linalg.norm(np.diff(self.reference, axis=1)[:, 0], axis=1)
        self.removed: list[int] = []
        self.shortened: list[int] = []
        self.added: list[Any] = []
        self.places: dict[str, list[Array]] = {"broken": [], "false_join": [], "missing": []}

    def undershoot(self, count: int, kind: str = "broken") -> Planting:
        """Stop lines 1 to 8 m short of a junction: in the reference, that is a false join."""
        layer = self.candidate if kind == "broken" else self.reference
        ends = np.argwhere((self.degree[self.edges] > 2) & (self.lengths > 12)[:, None])
        ends = ends[~np.isin(ends[:, 0], self.removed)]
        for edge, end in self._choose(ends, self.reference[tuple(ends.T)], count, kind):
            self.shortened.append(edge)
            step = layer[edge, 1 - end] - layer[edge, end]
            layer[edge, end] += step / np.linalg.norm(step) * self.rng.uniform(1, 8)
        return self

    def join_bridges(self, count: int) -> Planting:
        """Give the candidate a vertex on both lines where they only cross."""
        lines = shapely.linestrings(self.candidate)
        pairs = shapely.STRtree(lines).query(lines, "crosses").T
        pairs = pairs[shapely.crosses(*shapely.linestrings(self.reference)[pairs.T])]
        places = shapely.get_coordinates(shapely.intersection(*lines[pairs.T]))
        for row in self._choose(np.arange(len(pairs)), places, count, "false_join"):
            self.removed += list(pairs[row])
            self.added += [[places[row], end] for end in self.candidate[pairs[row]].reshape(-1, 2)]
        return self

    def remove_streets(self, count: int) -> Planting:
        edges = np.setdiff1d(np.flatnonzero(self.lengths > 40), self.shortened)
        self.removed += self._choose(edges, self.reference[edges].mean(axis=1), count, "missing")
        return self

    def layers(self) -> tuple[Array, Array]:
        kept = np.delete(self.candidate, np.array(self.removed, int), axis=0)
        return self.reference, np.concatenate([kept, np.reshape(self.added, (-1, 2, 2))])

    def precision_and_recall(self, breaks: Features) -> tuple[float, float]:
        """A planted place makes one row right, if the row is of its kind."""
        right = 0
        for kind in ("broken", "false_join"):
            rows = shapely.get_coordinates(breaks.geometries[breaks["kind"] == kind])
            apart = cKDTree(rows).query(np.reshape(self.places[kind], (-1, 2)))[0]
            right += (apart <= FOUND_WITHIN).sum()
        planted = len(self.places["broken"]) + len(self.places["false_join"])
        return right / max(len(breaks), 1), right / planted

    def _choose(self, items: Array, places: Array, count: int, kind: str) -> list[Any]:
        chosen = []
        for index in self.rng.permutation(len(items)):
            taken = np.reshape([p for some in self.places.values() for p in some], (-1, 2))
            if np.linalg.norm(taken - places[index], axis=1).min(initial=APART) >= APART:
                chosen.append(items[index])
                self.places[kind].append(places[index])
            if len(chosen) == count:
                break
        return chosen


def planted(lines: Any, seed: int, noise: float = 1.0) -> Planting:
    """100 undershoots, 50 false joins (up to half at bridges), and 50 streets left out."""
    planting = Planting(lines, seed, noise).join_bridges(25)
    planting.undershoot(50 - len(planting.places["false_join"]), "false_join")
    return planting.undershoot(100).remove_streets(50)


def found_again(lines: Any, seed: int, noise: float = 1.0) -> tuple[float, float]:
    """Precision and recall."""
    planting = planted(lines, seed, noise)
    return planting.precision_and_recall(connectivity(*planting.layers(), samples=2).breaks)
