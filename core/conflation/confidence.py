"""How far to trust each match, from 0 to 1. It ranks matches, and is not a probability."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .partnering import Partnering

#: Confidence halves at a gap of one scale, and in a match only so many gaps long.
_SHORT = 2.0
#: Even lines that coincide may do so by chance for this share of the scale.
_LEAST_GAP = 0.002
#: What is left of it where the pair is a small part of both features.
_PARTIAL = 0.5


def confidence_of(partnering: Partnering) -> Array:
    """The product of the doubts: a wide gap, a short, uneven or partial match, and rivals."""
    matches, scale = partnering.matches, partnering.scale
    lengths = np.maximum(matches.lengths, 1e-9).T
    shorter, longer = np.minimum(*lengths), np.maximum(*lengths)
    gap = matches.gap + matches.spread / 2
    close = 1 / (1 + gap / scale)
    long = np.sqrt(shorter / longer) / (1 + _SHORT * (gap + _LEAST_GAP * scale) / shorter)
    whole = _PARTIAL + (1 - _PARTIAL) * matches.shares(partnering.rulers).mean(axis=1)
    # Lines side by side can both be right. Of features on one line, nothing says which is meant.
    found = close * long * whole * np.sqrt(matches.sole()) * matches.single
    return np.clip(found, matches.drawn, 1)
