"""``match`` and ``transfer``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely

from ..conflation import matching, transferring
from ..conflation.matching import Matched
from ..conflation.status import CHANGES
from ..conflation.transferring import Transferred
from ..conflation.values import has_value
from ..errors import FlatNormError
from ..geometry.features import Features
from ..wording import cautions, legends, palette, verdicts
from .advice import warn_of_both
from .calls import Call, public
from .drawing import Drawn, by_kind
from .inputs import InputLayer, in_words
from .shown import Shown
from .tables import as_frame, reviewed_rows, rows_of, with_columns


class ShownMatched(Shown, Matched):
    def _main(self) -> Features:
        return self.matches

    def _drawn(self) -> Iterator[Drawn]:
        """Most links are shorter than a pixel, so each is a dot."""
        step = np.digitize(self.matches["confidence"], [palette.DOUBTFUL, palette.SURE])
        dots = Features(shapely.centroid(self.matches.geometries), {})
        kind, sizes = np.array(["doubtful", "likely", "sure"])[step], {"doubtful": 6, "likely": 4}
        return by_kind(dots, palette.match_kinds(), kind, size=sizes)


@public(matching.match, "reference", "candidate", reference_labels=None, candidate_labels=None)
def match(call: Call) -> Matched:
    scene, fields = call.scene, {}
    for name, both in _by_name(call["fields"], scene.layers[0]).items():
        both = (both, both) if isinstance(both, str) or not hasattr(both, "__len__") else both
        fields[name] = list(map(_values, scene.layers, both)) if len(both) == 2 else both
    names = [call.words(layer, "labels", ["name"]) for layer in scene.layers]
    plain = call.run(fields=fields)
    if scene.in_metres:
        warn_of_both(cautions.small_scale(call["scale"], plain.suggested_scale))
        warn_of_both(cautions.no_partners(len(plain.matches), plain.suggested_scale))

    links, status = (scene.back(x, ref_id=0, cand_id=1) for x in (plain.matches, plain.status))
    sides = [
        [""] * len(links) if own is None else [own[row] for row in plain.matches[column].tolist()]
        for own, column in zip(names, ("ref_id", "cand_id"))
    ]
    links.fields["label"] = np.array(list(map(verdicts.match_label, *sides)), str)
    links.fields["review"] = np.full(len(links), "", object)
    verdict = verdicts.of_matches(links, (plain.reference_matched, plain.candidate_matched))
    verdict.append(verdicts.of_status(status, CHANGES))
    return ShownMatched._of(plain, scene, matches=links, status=status, _verdict=verdict)


class ShownTransferred(Shown, Transferred):
    _rows: Any  #: the target's, for each of ``lines``

    def to_geopandas(self) -> Any:
        """The target's rows, then the values, ``matched`` and the facts of the partner."""
        frame = rows_of(self._scene.layers[0], self._scene.crs, self.lines.geometries, self._rows)
        facts = {name: self.lines[name] for name in ("source_id", "same_way", "confidence")}
        return with_columns(with_columns(frame, self.values), {"matched": self.matched} | facts)

    def _drawn(self) -> Iterator[Drawn]:
        served = np.where(self.matched >= legends.WHOLE, "matched", "partly")
        kind = np.where(has_value(self.lines["source_id"]), served, "none")
        yield Drawn(self.unused.geometries, palette.MISSING, "Unused source", 1.5, "dotted")
        yield from by_kind(self.lines, legends.transfer_kinds(), kind, size={"matched": 1.2})


@public(transferring.transfer, "target", "source")
def transfer(call: Call) -> Any:
    scene, (target, source) = call.scene, call.scene.layers
    chosen = _by_name(source.names if call["fields"] is None else call["fields"], source)
    if call["fields"] is None and not chosen:
        raise source.error("it has no columns to transfer.")
    # A column's opposite is read, though it does not go across itself.
    pairs = call["opposites"] or ()
    named = [x for pair in (pairs.items() if isinstance(pairs, Mapping) else pairs) for x in pair]
    needed = {name: name for name in named if name in source.names and name not in chosen}
    fields = {name: _values(source, given) for name, given in (chosen | needed).items()}
    links = reviewed_rows(call["corrections"], "corrections", scene, ref_id=0, cand_id=1)
    plain = call.run(fields=fields, corrections=links)
    for caution in plain._cautions:
        warn_of_both(caution)
    if scene.in_metres:
        warn_of_both(cautions.small_scale(call["scale"], plain.suggested_scale))
        warn_of_both(cautions.no_partners(int(plain.matched.any()), plain.suggested_scale))

    rows, paired = plain.lines["target_id"], has_value(plain.lines["source_id"])
    left = float(np.nansum(shapely.length(plain.unused.geometries)))
    result = ShownTransferred._of(
        plain,
        scene,
        values={name: plain.values[name] for name in chosen},
        lines=scene.back(plain.lines, rows, target_id=0, source_id=1),
        unused=scene.back(plain.unused, source_id=1),
        _rows=rows,
        _verdict=verdicts.of_transfer(rows, plain.valued, paired, len(np.unique(rows)), left),
    )
    return as_frame(result) if target.tabular else result


def _by_name(fields: Any, layer: InputLayer) -> dict[Any, Any]:
    """From one column's name, several, or a mapping from new names."""
    if fields is None or hasattr(fields, "items"):
        return {} if fields is None else dict(fields.items())
    try:
        names = [fields] if isinstance(fields, str) else list(fields)
        if names and not layer.tabular:
            raise layer.no_column(names[0])
        return {name: name for name in names}
    except TypeError:
        raise FlatNormError("The fields must be columns' names, or values by name.") from None


def _values(layer: InputLayer, given: Any) -> Any:
    """A table's lists and mappings go as text, as they do in the plugin."""
    values = layer.values(given)
    if not layer.tabular:
        return values
    return [in_words(x) if isinstance(x, (list, set, dict, np.ndarray)) else x for x in values]
