"""What Apply can do with a layer's marks: which dialog it opens, and with what filled in."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

from ...about import tr
from ...outputs.project.stored_run import StoredRun
from ..again.repeating import parameters_of

#: A merge only adds. These kinds are mended by adding to the layer that lacks them.
_LACKING = {
    "missing": "CANDIDATE",
    "broken": "CANDIDATE",
    "extra": "REFERENCE",
    "false_join": "REFERENCE",
}
_SHARED = ("SCALE", "AREA", "MEASURE_CRS", "USE_CLASSES", "JOIN", "TILE_SIZE", "WORKERS")


@dataclass(frozen=True)
class Plan:
    words: str
    algorithm: str
    roles: dict[str, str]  #: for each of its inputs, that of the reviewed run
    reviewed: str  #: its parameter for the reviewed layer
    shared: tuple[str, ...] = _SHARED

    def parameters(self, layer: Any, run: StoredRun | None) -> dict[str, Any]:
        given = parameters_of(run) if run else {}
        names = {name: name for name in self.shared}
        for new, old in self.roles.items():
            names |= {new: old, f"{new}_CLASS": f"{old}_CLASS"}
        filled = {new: given[old] for new, old in names.items() if old in given}
        return filled | {self.reviewed: layer.id()}


def transfer_plan() -> Plan:
    words = tr("Transfer attributes without the pairs marked to fix, and with the links you drew")
    roles = {"SOURCE": "REFERENCE", "TARGET": "CANDIDATE"}
    return Plan(words, "transfer", roles, "CORRECTIONS", (*_SHARED, "ALIGN"))


def merge_plans(to_fix: Counter[str], run: StoredRun | None) -> list[Plan]:
    """One for each layer that lacks something, given the number of rows to fix by kind."""
    plans = []
    for base, other, name in (
        ("CANDIDATE", "REFERENCE", tr("the candidate")),
        ("REFERENCE", "CANDIDATE", tr("the reference")),
    ):
        if count := sum(n for kind, n in to_fix.items() if _LACKING.get(kind) == base):
            name = f"“{run.inputs[base].name}”" if run else name
            words = tr("Add to a copy of {layer} (rows: {count:,})").format(layer=name, count=count)
            plans.append(Plan(words, "merge", {"BASE": base, "OTHER": other}, "ONLY"))
    return plans


def beyond_a_merge(to_fix: Counter[str]) -> str:
    if count := sum(n for kind, n in to_fix.items() if kind not in _LACKING):
        message = tr(
            "A merge adds lines and joins, and moves none. Rows to fix by hand, or to export as "
            "tasks: {count:,}."
        )
        return message.format(count=count)
    return ""
