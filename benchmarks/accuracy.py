"""How often ``match``, ``transfer`` and ``align`` are right. It also runs on its own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from scipy.stats import rankdata

from ..core import align, compare, match, transfer
from ..core.arrays import Array
from . import labelled
from .data import read
from .labelled import Labelled, Pairs

Rows = Iterator[tuple[str, ...]]

_REACHES = np.array([0.4, 1, 2, 3.2])  #: the rival's, in scales


def _cases() -> Iterator[tuple[str, Labelled, dict[str, Any]]]:
    """Each with the options of ``match``."""
    for name, case in (("Rail", labelled.rail()), ("Washington", labelled.washington())):
        yield name, case, {}
        yield f"{name}, shifted 30 m", case.shifted(30 / 2**0.5, 30 / 2**0.5), {}
    yield "Salt Lake City, recut", labelled.recut(read("salt_lake_city/original.gpkg")[0], 25), {}
    pavements, (ours, theirs) = labelled.named("pavements"), labelled.column("pavements", "highway")
    yield "Pavements", pavements, {}
    yield "Pavements, with classes", pavements, {"reference_class": ours, "candidate_class": theirs}
    rivers = labelled.named("rivers", 800)
    scale = match(rivers.reference, rivers.candidate).suggested_scale
    yield f"Rivers, at the suggested {scale:g} m", rivers, {"scale": scale}


def separation(case: Labelled, pairs: Pairs, trust: Array) -> float:
    """How often a right pair is trusted more than a wrong one: the area under the ROC curve."""
    judged = case.weights(pairs) > 0
    right, ranks = case.right(pairs)[judged] >= 0.5, rankdata(trust[judged])
    return float((ranks[right].mean() - (right.sum() + 1) / 2) / (~right).sum())


def caught(case: Labelled, pairs: Pairs, confidence: Array) -> float:
    """The share of the wrong length that lies in the least confident tenth of the paired length."""
    order = np.argsort(confidence, kind="stable")
    weights = case.weights(pairs)[order]
    wrong = np.cumsum(weights * (1 - np.nan_to_num(case.right(pairs)[order])))
    return float(np.interp(weights.sum() / 10, np.cumsum(weights), wrong) / wrong[-1])


def matching() -> Rows:
    """Matching beside the nearest line, and how well confidence tells right from wrong"""
    yield "Pair", "Precision", "Recall", "F", "Rival's F", "Confidence", "Offset", "Wrong length"
    for name, case, options in _cases():
        links = match(case.reference, case.candidate, **options).matches
        pairs = Pairs(links["ref_id"], links["cand_id"], links["ref_m"])
        reaches = _REACHES * options.get("scale", 25)
        rival = max(case.score(labelled.nearest_line(case, reach))[2] for reach in reaches)
        scores = (f"{score:.3f}" for score in (*case.score(pairs), rival))
        areas = (separation(case, pairs, x) for x in (links["confidence"], -links["offset_m"]))
        doubted = caught(case, pairs, links["confidence"])
        yield name, *scores, *(f"{area:.2f}" for area in areas), f"{doubted:.0%}"


def transferring() -> Rows:
    """Street names carried from TIGER to Washington's own streets, by length"""
    case = labelled.washington()
    ours, theirs = labelled.column("washington", "key")
    arrived = transfer(case.reference, case.candidate, {"name": theirs}).values["name"]
    right, named = case.findable @ (arrived == ours), case.findable @ arrived.astype(bool)
    yield "Precision", "Recall"
    yield f"{right / named:.3f}", f"{right / case.findable.sum():.3f}"


def found_deleted(streets: Array, deleted: Array, candidate: Array) -> float:
    """The F, by length, of what ``compare`` leaves unmatched against the streets deleted."""
    scores = compare(streets, candidate).reference_scores
    unmatched = scores.length * (1 - scores.matched)
    gone = deleted[scores.ids]
    return float(2 * unmatched[gone].sum() / (unmatched.sum() + scores.length[gone].sum()))


def end_errors(lines: Array, truth: Array) -> Array:
    """How far each line's first vertex lies from where it should."""
    firsts = (shapely.get_point(shapely.get_geometry(each, 0), 0) for each in (lines, truth))
    return np.asarray(shapely.distance(*firsts))


def aligning() -> Rows:
    """Aligning a copy that lacks a tenth of its streets and is warped by up to 40 m"""
    yield "City", "Median error before", "After", "F of the deleted streets"
    for name, path in (
        ("Chicago", "chicago/streets.gpkg"),
        ("Copenhagen", "copenhagen/municipal.gpkg"),
    ):
        streets = labelled.joined(read(path)[0])
        deleted = np.random.default_rng(1).random(len(streets)) < 0.1
        before = shapely.transform(streets[~deleted], lambda xy: labelled.warped(xy, 40))
        both = before, align(streets, before).lines
        errors = (f"{np.nanmedian(end_errors(lines, streets[~deleted])):.2f} m" for lines in both)
        yield name, *errors, f"{found_deleted(streets, deleted, both[1]):.3f}"


TABLES = (matching, transferring, aligning)

if __name__ == "__main__":
    for table in TABLES:
        print(f"\n{table.__doc__}\n")
        for row in table():
            print("| " + " | ".join(row) + " |", flush=True)
