"""Two streets that each layer has alone, and that pass for one moved street by lying close."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..conflation.intervals import Cover
from ..conflation.partnering import Partnering
from .leeway import Leeway, is_plain

#: In noises: partners that are further apart have moved, or are strangers.
_FAR = 2
#: Among streets, up to this share of what each layer has alone lies so near the other's by chance.
_BY_CHANCE = 0.1


def without_strangers(partnering: Partnering, leeway: Leeway) -> Partnering:
    """Far partners are parted, if there are no more of them than chance would make."""
    matches = partnering.matches
    far = is_plain(partnering) & (matches.gap > _FAR * leeway.noise)
    if matches.lengths[far, 0].sum() > _BY_CHANCE * min(x.length for x in partnering.alone):
        return partnering
    alone = [
        Cover(np.concatenate([own.intervals, matches.stations[far, layer]]))
        for layer, own in enumerate(partnering.alone)
    ]
    return replace(partnering, matches=matches.take(~far), alone=alone)
