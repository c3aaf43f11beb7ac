"""The inputs and settings that repeat a stored run today, when a layer may have been merged."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition

from ...outputs.project.stored_run import Input, StoredRun, results_named, stored_run


def brought_up_to_date(run: StoredRun) -> StoredRun:
    """With a layer that was merged since in the place of its base, until that layer is removed."""
    inputs = {name: _still_there(given) for name, given in run.inputs.items()}
    before = dict(inputs)
    for merge, layer in _merges_after(run):
        for name, other in zip(run.pair, run.pair[::-1]):
            if all(
                any(map(merge.inputs[role].is_same, (before[own], inputs[own])))
                for role, own in (("BASE", name), ("OTHER", other))
            ):
                inputs[name] = replace(Input.of(layer), base=before[name])
    return replace(run, inputs=inputs)


def _still_there(given: Input) -> Input:
    return _still_there(given.base) if given.base and given.layer() is None else given


def _merges_after(run: StoredRun) -> list[tuple[StoredRun, Any]]:
    """The oldest first, each with its merged layer."""
    merges = [(own, x) for x in merged_layers() if (own := stored_run(x)) and own.began > run.began]
    return sorted(merges, key=lambda merge: merge[0].began)


def merged_layers() -> list[Any]:
    return [
        x for x in results_named("OUTPUT") if (own := stored_run(x)) and own.algorithm == "merge"
    ]


def review_behind(run: StoredRun) -> StoredRun | None:
    """The run whose marks a merge applied, if its layer is still in the project."""
    return stored_run(run.inputs["ONLY"].layer()) if "ONLY" in run.inputs else None


def lost_inputs(run: StoredRun) -> list[str]:
    return [given.name for given in run.inputs.values() if not given.source()]


def parameters_of(run: StoredRun) -> dict[str, Any]:
    """Without outputs. A run on selected features selects them again."""
    parameters = dict(run.settings)
    for name, given in run.inputs.items():
        if source := given.source():
            parameters[name] = _narrowed(source, given)
    return parameters


def _narrowed(source: str, given: Input) -> Any:
    selects = given.selected is not None and given.layer() is not None
    if not (selects or given.limit >= 0 or given.expression):
        return source
    if selects:
        given.layer().selectByIds(given.selected)
    definition = QgsProcessingFeatureSourceDefinition(source, selects, given.limit)
    if given.expression:
        definition.filterExpression = given.expression
    return definition
