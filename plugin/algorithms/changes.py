"""The parameters and numbers of the layer of changes, for ``compare`` and ``comparetiled``."""

from __future__ import annotations

from typing import Any

from ..about import tr
from ..compat import LINES
from . import parameters as p
from . import partners


def explanation() -> str:
    return tr(
        "<b>Changes</b> lists what differs, the most important first: <i>missing</i> lines (only "
        "in the reference), <i>extra</i> ones (only in the candidate), <i>moved</i> ones, and "
        "<i>doubled</i> ones, which the other layer has too but draws more simply, as it may a "
        "second carriageway or a roundabout."
    )


def common_ground() -> Any:
    help = tr("For layers that cover different ground: leave out what lies beyond the other.")
    return p.optional(p.switch("COMMON_GROUND", tr("Only where both have coverage"), help, True))


def settings() -> list[Any]:
    moved = p.length(
        "MOVED_OVER",
        tr("Moved if further than (metres)"),
        10,
        tr("A line further than this from its partner is listed as moved."),
        advanced=True,
    )
    return [
        p.optional(moved),
        _label("REFERENCE", tr("Field that names a reference line")),
        _label("CANDIDATE", tr("Field that names a candidate line")),
        *partners.classes(),
    ]


def _label(layer: str, title: str) -> Any:
    help = tr("Gives each change its label. Left empty, a field called name is used.")
    return partners.field(f"{layer}_LABEL", title, layer, help)


def layer() -> Any:
    help = tr("A ranked row for each stretch that is missing, extra, moved or doubled.")
    return p.sink("CHANGES", tr("Changes"), LINES, help)


def numbers() -> dict[str, str]:
    return {
        "MISSING_LENGTH": tr("Missing length (m)"),
        "EXTRA_LENGTH": tr("Extra length (m)"),
        "DOUBLED_LENGTH": tr("Doubled length (m)"),
        "MOVED_LENGTH": tr("Moved length (m)"),
    } | partners.numbers()
