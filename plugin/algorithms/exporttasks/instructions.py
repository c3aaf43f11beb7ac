"""What a row asks of someone who has seen neither the run nor the review."""

from __future__ import annotations

from ....core.wording import palette
from ...about import tr
from ...marks.entries import Entry
from ...marks.layers import as_number
from ...wording import distance


def instruction(row: Entry, reference: str, candidate: str) -> str:
    """What and how large it is, what differs, what to do, and the review's words."""
    kind, label = row.text("kind"), row.text("label")
    heading = tr("Match") if row.is_link else palette.kind_name(kind)
    heading += f": “{label}”" if label else ""
    heading += f" ({facts})." if (facts := ", ".join(_facts(row))) else "."
    in_candidate = kind in ("extra", "false_join") or row.text("layer") == "candidate"
    one, other = (candidate, reference) if in_candidate else (reference, candidate)
    sentences = [heading, _request("match" if row.is_link else kind).format(one=one, other=other)]
    if mark := row.text("review"):
        sentences.append(tr("It was marked “{mark}”.").format(mark=mark))
    if note := row.text("note"):
        sentences.append(tr("Note: {note}").format(note=note))
    return " ".join(sentences)


def _facts(row: Entry) -> list[str]:
    words = {
        "length_m": tr("{} long"),
        "offset_m": tr("{} apart"),
        "gap_m": tr("a gap of {}"),
        "detour_m": tr("a detour of {}"),
        "cut_off_m": tr("{} of line cut off"),
    }
    known = (field for field in words if 0 < row.metres(field) < float("inf"))
    return [words[field].format(distance(as_number(row.values[field]))) for field in known]


def _request(kind: str) -> str:
    """``one`` is the layer that has the line or the join."""
    line = tr(
        "This line is in {one} but not in {other}. If it exists on the ground, add it to {other}; "
        "if not, remove it from {one}."
    )
    join = tr(
        "The lines here are joined in {one} but not in {other}. If they meet on the ground, join "
        "them in {other}; if not, part them in {one}."
    )
    return {
        "missing": line,
        "extra": line,
        "moved": tr(
            "This line is drawn as in {one}, and lies elsewhere in {other}. Move the one that is "
            "wrong."
        ),
        "doubled": tr(
            "This line of {one} is drawn more simply in {other}, as a second carriageway or a "
            "roundabout may be. Check whether it needs a line of its own."
        ),
        "broken": join,
        "false_join": join,
        "match": tr(
            "This link runs between a line of {one} and its partner in {other}. Check whether the "
            "two are the same thing on the ground."
        ),
        "crossing": tr(
            "Lines cross here and are not joined. Join them if this is a junction, and not a "
            "bridge or a tunnel."
        ),
        "loose_end": tr(
            "A line ends here, close to another. Join them if they meet on the ground."
        ),
        "island": tr(
            "The added lines here are joined to no others. Find where they meet the network, and "
            "join them."
        ),
        "long_link": tr(
            "Lines were joined here across a wide gap. Check that they meet on the ground, and at "
            "this place."
        ),
    }.get(kind, tr("Check this place."))
