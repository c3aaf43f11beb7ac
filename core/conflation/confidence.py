"""How far to trust each match, from 0 to 1. It ranks matches, and is not a probability."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .partnering import Partnering

#: Confidence halves at a gap of this share of the scale, and in a match only so many gaps long.
_WIDE, _SHORT = 0.5, 2.0
#: Even lines that coincide may do so by chance for this share of the scale.
_LEAST_GAP = 0.002
#: What is left of it where one layer alone chose the pair, or where the pair is a small part of
#: both features.
_ONE_SIDED, _PARTIAL = 0.7, 0.5


def confidence_of(partnering: Partnering) -> Array:
    """The product of the doubts: a wide gap, a short or partial match, and rivals or no reply."""
    matches, scale = partnering.matches, partnering.scale
    lengths = np.maximum(matches.lengths, 1e-9)
    gap = matches.gap + matches.spread / 2
    close = 1 / (1 + gap / (_WIDE * scale))
    long = 1 / (1 + _SHORT * (gap + _LEAST_GAP * scale) / lengths.min(axis=1))
    whole = _PARTIAL + (1 - _PARTIAL) * matches.shares(partnering.rulers).max(axis=1)
    mutual = _ONE_SIDED + (1 - _ONE_SIDED) * matches.mutual
    # A second carriageway has a rival and gets no reply for one reason, so that counts once.
    rivals = np.minimum(np.sqrt(matches.sole), mutual)
    # Lines side by side can both be right. Of features on one line, nothing says which is meant.
    return np.clip(close * long * whole * rivals * matches.single, 0, 1)
