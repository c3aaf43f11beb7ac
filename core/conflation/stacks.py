"""Which is which where both layers have features that lie on each other."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array, sum_by
from .ruler import Ruler

if TYPE_CHECKING:
    from .matches import Matches

#: Two features are one if this share of each is the other's.
_WHOLE = 0.9


def by_direction(ours: Array, theirs: Array, same_way: Array) -> tuple[Array, Array]:
    """Which pairs of lines to keep, and for each of those how many pairs its two lines make.

    Two lines that run opposite ways are no pair if each has one that runs its way.
    """
    kept = same_way | ~np.logical_and(*(sum_by(x, same_way, 0)[x] > 0 for x in (ours, theirs)))
    return kept, np.multiply(*(np.bincount(x[kept])[x[kept]] for x in (ours, theirs)))


def spare_matches(matches: Matches, rulers: list[Ruler]) -> Array:
    """Mask of the matches between two features of a stack that are each wholly another's.

    The most alike pair first. Exact copies pair in the order of their ids.
    """
    count, stacked = len(rulers[1]), matches.single < 1 - 1e-9
    pairs, pair = np.unique(matches.features @ (count, 1), return_inverse=True)
    shares = [sum_by(pair, own, len(pairs)) for own in matches.shares(rulers).T]
    alike = np.minimum(np.minimum(*shares), 1).round(7)
    whole = np.flatnonzero((alike > _WHOLE) & (sum_by(pair, stacked, len(pairs)) > 0))
    ours, theirs = (np.full(len(ruler), -1) for ruler in rulers)
    for key in pairs[whole[np.argsort(-alike[whole], kind="stable")]].tolist():
        reference, candidate = divmod(key, count)
        if ours[reference] < 0 and theirs[candidate] < 0:
            ours[reference], theirs[candidate] = candidate, reference
    reference, candidate = matches.features.T
    taken = (ours[reference] >= 0) & (theirs[candidate] >= 0)
    return stacked & taken & (ours[reference] != candidate)
