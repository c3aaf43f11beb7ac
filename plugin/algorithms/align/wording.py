"""An alignment in plain words."""

from __future__ import annotations

import math

from ....core.alignment import Alignment
from ...about import tr
from ...wording import distance

#: Moves have one direction to speak of if their mean is at least this share of the typical one.
_ONE_WAY = 0.7


def describe_move(found: Alignment) -> str:
    """How far and which way the lines were moved, as the end of a sentence."""
    east, north = found.shift
    if found.field.levels and math.hypot(east, north) < _ONE_WAY * found.distance:
        return tr("typically {far}, in directions that vary").format(far=distance(found.distance))
    ways = tr("east,north-east,north,north-west,west,south-west,south,south-east").split(",")
    way = ways[round(math.atan2(north, east) / (math.pi / 4)) % 8]
    words = tr("typically {far} to the {way}") if found.field.levels else tr("{far} to the {way}")
    return words.format(far=distance(found.distance), way=way)


def verdict(found: Alignment) -> list[str]:
    if not found.related:
        return [tr("Nothing was moved: no offset makes the layers agree.")]
    if not found.moves:
        return [tr("The layers already agree, so nothing was moved.")]
    gaps = tr("The median gap between partners fell from {before:.2f} m to {after:.2f} m.")
    return [
        tr("The lines were moved {how}.").format(how=describe_move(found)),
        gaps.format(before=found.offset_before, after=found.offset_after),
    ]
