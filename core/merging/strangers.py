"""Two streets that each layer has alone, and that pass for one moved street by lying close."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..conflation.intervals import Cover, without
from ..conflation.partnering import Partnering
from ..geometry.segments import CANDIDATE
from .carriageways import HALF_ROAD
from .leeway import Leeway, is_plain

#: In noises: partners that are further apart have moved, or are strangers.
_FAR = 2
#: Among streets, up to this share of what each layer has alone lies so near the other's by chance.
_BY_CHANCE = 0.2


def without_strangers(partnering: Partnering, leeway: Leeway) -> tuple[Partnering, Leeway]:
    """Far partners are parted, if there are no more of them than chance would make.

    That they are so few also shows that the layers are ``alike``.
    """
    if (far := _strangers(partnering, leeway)) is not None:
        partnering, leeway = _parted(partnering, far), replace(leeway, alike=not leeway.rough)
    matches = partnering.matches
    apart = float(matches.lengths[matches.gap > leeway.noise, CANDIDATE].sum())
    return partnering, replace(leeway, drawn_apart=apart)


def _strangers(partnering: Partnering, leeway: Leeway) -> Array | None:
    matches = partnering.matches
    by_chance = _BY_CHANCE * min(own.length for own in partnering.alone)
    # Carriageways may be too many to pass for chance, and those beyond them not.
    for least in (_FAR * leeway.noise, max(_FAR * leeway.noise, HALF_ROAD * leeway.grain)):
        far = matches.gap > least
        if matches.lengths[far, 0].sum() <= by_chance:
            break
    else:
        return None
    # Two far lines that share a partner are its carriageways, unless they are too far for that.
    far[far] = is_plain(matches.take(far)) | (matches.gap[far] > leeway.long_link)
    return far


def _parted(partnering: Partnering, far: Array) -> Partnering:
    """Without these matches. What only they paired is alone."""
    matches = partnering.matches
    stations = matches.stations.swapaxes(0, 1)
    freed = (without(Cover(own[far]).intervals, Cover(own[~far]).intervals) for own in stations)
    alone = [Cover(np.concatenate([a.intervals, b])) for a, b in zip(partnering.alone, freed)]
    return replace(partnering, matches=matches.take(~far), alone=alone)
