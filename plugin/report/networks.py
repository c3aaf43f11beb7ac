"""The two inputs as the layers of a map, with their streets' names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from ...core.geometry import Features
from ..about import tr
from ..inputs.labels import Labels
from ..styling import palette
from ..wording import distance
from .explorer.layers import InputLines, Key, Pen
from .maps import BAND, LINE

_REFERENCE = Pen("line", BAND, (5, 0.8))
_CANDIDATE = Pen("line", LINE, (1.2, 0.25))
_UNALIGNED = Pen("line", palette.CONTEXT, (1.4, 0.25), dotted=True)


def networks(
    lines: Sequence[Iterable[Features]], lengths: Sequence[float], labels: Labels
) -> list[InputLines]:
    """``lines`` are the reference, the candidate, and the candidate as given if it was aligned."""
    keys = [
        Key("reference", tr("Reference"), _REFERENCE, total=distance(lengths[0])),
        Key("candidate", tr("Candidate"), _CANDIDATE, total=distance(lengths[1])),
        Key("unaligned", tr("Candidate before aligning"), _UNALIGNED),
    ]
    return [
        InputLines(key, batches, partial(labels.names, side))
        for key, batches, side in zip(keys, lines, (0, 1, 1))
    ][::-1]
