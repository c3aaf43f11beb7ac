"""The plugin's warnings, as Python's."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Sequence
from typing import Any

from ..alignment.offset_check import systematic_offset
from ..errors import FlatNormWarning, Progress
from ..geometry.segments import Segments
from ..geometry.touching import two_way_length
from ..preparing.merging import repeats_in
from ..studies.sampling import shares_outside
from ..wording import cautions
from .inputs import InputLayer, in_python


def warn(message: str) -> None:
    """At the caller's own line, however deep in the library this is. No words, no warning."""
    if not message:
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FlatNormWarning, stacklevel=level)


def warn_of(layer: InputLayer, caution: str) -> None:
    warn(caution and layer.describe(caution))


def warn_of_both(caution: str) -> None:
    warn(in_python(caution[:1].upper() + caution[1:]))


def warn_of_skipped(layer: InputLayer, skipped: Any, why: str) -> None:
    """``skipped`` is a mask of its rows."""
    if len(ids := layer.ids[skipped]):
        first = ", ".join(map(str, ids[:5])) + ("…" if len(ids) > 5 else "")
        warn(
            f"The {layer.role}: skipped {len(ids):,} row(s) whose geometry is {why} (ids {first})."
        )


def warn_of_repeated_ids(layer: InputLayer) -> None:
    if (count := len(layer.ids) - len(set(layer.ids.tolist()))) > 0:
        caution = f"{count:,} of its ids are repeats, so results cannot tell those rows apart."
        warn_of(layer, f"{caution} Use reset_index.")


def warn_of_two_way(layer: InputLayer, lines: Segments, takes_orientation: bool) -> None:
    warn_of(layer, cautions.two_way(two_way_length(lines), layer.outlines, takes_orientation))


def warn_of_repeats(layers: Sequence[InputLayer], lines: Sequence[Segments]) -> None:
    for layer, own in zip(layers, lines):
        warn_of(layer, cautions.repeats(*repeats_in(own)))


def warn_of_footprints(
    layers: Sequence[InputLayer], lines: Sequence[Segments], scale: float, takes_common_ground: bool
) -> None:
    if all(map(len, lines)):
        for layer, share in zip(layers, shares_outside(lines, scale)):
            warn_of(layer, cautions.footprint(share, takes_common_ground))


def warn_of_offset(lines: Sequence[Segments], scale: float, progress: Progress) -> None:
    found = systematic_offset(lines[0], lines[1], progress)
    if found and cautions.is_harmful(found, scale):
        warn_of_both(cautions.offset(found))
