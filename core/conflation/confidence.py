"""How far to trust each stretch, from 0 to 1. It ranks stretches, and is not a probability."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .intervals import own_lengths
from .partnering import Partnering

#: Confidence halves at a gap of this share of the scale, and in a stretch of this share of it.
_WIDE, _SHORT = 0.5, 0.1
#: What is left of it where one layer alone chose the pair, or where the pair is a small part of
#: both features.
_ONE_SIDED, _PARTIAL = 0.7, 0.5


def confidence_of(partnering: Partnering) -> Array:
    """The product of five doubts: a wide gap, a short or partial stretch, rivals, and no reply."""
    stretches, scale = partnering.stretches, partnering.scale
    lengths = np.maximum(stretches.lengths, 1e-9)
    close = 1 / (1 + (stretches.gap + stretches.spread / 2) / (_WIDE * scale))
    long = 1 / (1 + _SHORT * scale / lengths.min(axis=1))
    whole = _PARTIAL + (1 - _PARTIAL) * stretches.shares(partnering.rulers).max(axis=1)
    own = np.stack([own_lengths(stretches.stations[:, layer]) for layer in (0, 1)], axis=1)
    sole = np.sqrt((own / lengths).prod(axis=1))
    mutual = _ONE_SIDED + (1 - _ONE_SIDED) * stretches.mutual
    return np.clip(close * long * whole * sole * mutual, 0, 1)
