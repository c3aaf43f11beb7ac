"""Colours and legend texts that layers, reports and plots share. Safe for colour-blind readers."""

from __future__ import annotations

from .translation import tr

# A colour has one meaning, in every algorithm. Marks have none: they fade a row, or outline it.
# After Okabe and Ito's palette. Their pink is lightened: without red cones it passes for blue.
MISSING = "#d55e00"  #: only in the reference, or in the source of a transfer
EXTRA = "#0072b2"  #: only in the candidate, or in the target of a transfer
MOVED = "#e594c4"  #: in both, but in another place
DOUBLED = "#7d8791"  #: in both, but simpler in one
ALTERED = "#5c3a00"  #: in both, but with other values
MADE = "#009e73"  #: what a run has made: a line that it drew or added, or gave values to
CONNECTOR = "#333333"  #: a link across a gap, which neither layer has
BETWEEN, SHORTCUT = "#f0c94a", "#cbbfa3"  #: areas: between partners, and cut off a corner
CONTEXT = "#a6a6a6"  #: nothing to look at: the inputs, and where they agree
#: The darker, the less the layers agree. These are equal classes of a score from 0 to 1.
SCORES = ("#f4f1f8", "#d0c7e6", "#a595cf", "#7a5fb5", "#4b2387")
DOUBT, SLIGHT_DOUBT = SCORES[4], SCORES[2]  #: a match or a join to look at; a partial one
BREAK_SHAPES = {"broken": "circle", "false_join": "diamond"}
DOUBT_SHAPES = {
    "crossing": "square",
    "loose_end": "circle",
    "island": "pentagon",
    "long_link": "diamond",
}
#: A match whose confidence is under the first is worth a look; from the second on, errors are rare.
DOUBTFUL, SURE = 0.3, 0.75


def kind_name(kind: str) -> str:
    """Of a reviewed row. A kind that a user typed stays as it is."""
    return {
        "missing": tr("Missing"),
        "extra": tr("Extra"),
        "moved": tr("Moved"),
        "doubled": tr("Doubled"),
        "broken": tr("Broken"),
        "false_join": tr("False join"),
        "crossing": tr("Crossing"),
        "loose_end": tr("Loose end"),
        "island": tr("Island"),
        "long_link": tr("Long link"),
        "doubtful": tr("Doubtful"),
        "likely": tr("Likely"),
        "sure": tr("Sure"),
        "drawn": tr("Drawn"),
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


def doubt_kinds() -> dict[str, tuple[str, str]]:
    return {
        "crossing": (DOUBT, tr("Crossing: a junction, or a bridge?")),
        "loose_end": (DOUBT, tr("Loose end: should it join?")),
        "island": (DOUBT, tr("Island: joined to nothing")),
        "long_link": (DOUBT, tr("Long link: is the join right?")),
    }


def match_kinds() -> dict[str, tuple[str, str]]:
    """A match has no ``kind``, and goes by its confidence."""
    bars = {"low": DOUBTFUL, "high": SURE}
    return {
        "doubtful": (DOUBT, tr("Doubtful: confidence under {low}").format(**bars)),
        "likely": (SLIGHT_DOUBT, tr("Likely: {low} to {high}").format(**bars)),
        "sure": (CONTEXT, tr("Sure: over {high}").format(**bars)),
        "drawn": (MADE, tr("Drawn by you")),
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
