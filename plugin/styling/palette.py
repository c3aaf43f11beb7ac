"""Colours and legend texts that the layers and the reports share. Safe for colour-blind readers."""

from __future__ import annotations

from ..about import tr

# After Okabe and Ito's palette. Their pink is lightened: without red cones it passes for blue.
MISSING, EXTRA, CONNECTOR = "#d55e00", "#0072b2", "#333333"
BETWEEN, SHORTCUT, ACCENT = "#f0c94a", "#cbbfa3", "#009e73"
MOVED, DOUBLED = "#e594c4", "#7d8791"
CONTEXT = "#a6a6a6"
#: Equal classes of a score from 0 to 1, light to dark, in one hue that the lines do not use.
SCORES = ("#f4f1f8", "#d0c7e6", "#a595cf", "#7a5fb5", "#4b2387")
BREAK_SHAPES = {"broken": "circle", "false_join": "diamond"}


def kind_name(kind: str) -> str:
    """Of a change or a break. A kind that a user typed stays as it is."""
    return {
        "missing": tr("Missing"),
        "extra": tr("Extra"),
        "moved": tr("Moved"),
        "doubled": tr("Doubled"),
        "broken": tr("Broken"),
        "false_join": tr("False join"),
    }.get(kind, kind or tr("No kind"))


def change_kinds() -> dict[str, tuple[str, str]]:
    """The most telling kind first."""
    return {
        "missing": (MISSING, tr("Missing: only in the reference")),
        "extra": (EXTRA, tr("Extra: only in the candidate")),
        "moved": (MOVED, tr("Moved: in both, but far apart")),
        "doubled": (DOUBLED, tr("Doubled: in both, simpler in one")),
    }


def break_kinds() -> dict[str, tuple[str, str]]:
    return {
        "broken": (MISSING, tr("Broken: joined only in the reference")),
        "false_join": (EXTRA, tr("False join: joined only in the candidate")),
    }


def residual_kinds() -> dict[str, tuple[str, str]]:
    return {
        "missing": (MISSING, tr("Missing: only in the reference")),
        "extra": (EXTRA, tr("Extra: only in the candidate")),
        "connector": (CONNECTOR, tr("Link across a gap")),
    }


def patch_kinds() -> dict[str, tuple[str, str]]:
    return {
        "between": (BETWEEN, tr("Gap between matching lines")),
        "shortcut": (SHORTCUT, tr("Corner cut off an unmatched line")),
    }
