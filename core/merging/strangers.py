"""Two streets that each layer has alone, and that pass for one moved street by lying close."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..conflation.intervals import Cover
from ..conflation.partnering import Partnering
from .carriageways import HALF_ROAD
from .leeway import Leeway, is_plain

#: In noises: partners that are further apart have moved, or are strangers.
_FAR = 2
#: Among streets, up to this share of what each layer has alone lies so near the other's by chance.
_BY_CHANCE = 0.2


def without_strangers(partnering: Partnering, leeway: Leeway) -> Partnering:
    """Far partners are parted, if there are no more of them than chance would make."""
    matches = partnering.matches
    by_chance = _BY_CHANCE * min(own.length for own in partnering.alone)
    # Carriageways may be too many to pass for chance, and those beyond them not.
    for least in (_FAR * leeway.noise, max(_FAR * leeway.noise, HALF_ROAD * leeway.grain)):
        far = matches.gap > least
        if matches.lengths[far, 0].sum() <= by_chance:
            break
    else:
        return partnering
    far &= is_plain(partnering)
    alone = [
        Cover(np.concatenate([own.intervals, matches.stations[far, layer]]))
        for layer, own in enumerate(partnering.alone)
    ]
    return replace(partnering, matches=matches.take(~far), alone=alone)
