"""The colour and legend text of each kind of row, for the results that have no review."""

from __future__ import annotations

from . import palette
from .translation import tr

#: From this matched share on, a target of a transfer counts as wholly matched.
WHOLE = 0.9


def transfer_kinds() -> dict[str, tuple[str, str]]:
    return {
        "none": (palette.EXTRA, tr("Got no values")),
        "partly": (palette.SLIGHT_DOUBT, tr("Partly matched")),
        "matched": (palette.MADE, tr("Matched")),
    }


def origin_kinds() -> dict[str, tuple[str, str]]:
    return {
        "link": (palette.CONNECTOR, tr("Link across a gap")),
        "added": (palette.MADE, tr("Added from the other layer")),
        "base": (palette.CONTEXT, tr("Base")),
    }


def farthest_kinds() -> dict[str, tuple[str, str]]:
    return {
        "reference_to_candidate": (palette.MISSING, tr("Reference's farthest point")),
        "candidate_to_reference": (palette.EXTRA, tr("Candidate's farthest point")),
    }
