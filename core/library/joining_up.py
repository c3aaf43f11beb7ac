"""``merge``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import optional_package
from ..geometry.features import Features
from ..merging import networks
from ..merging.networks import Merged
from ..wording import cautions, legends, palette
from .advice import warn_of_both
from .calls import Call, public
from .drawing import Drawn, by_kind
from .inputs import InputLayer
from .shown import Shown
from .tables import as_frame, reviewed_rows, rows_of, with_columns


class ShownMerged(Shown, Merged):
    _rows: list[Any]  #: the base's for each line that is kept, and the other's for each added one

    def to_geopandas(self) -> Any:
        """The base's rows and then the added ones, numbered anew; ``source_id`` has their ids."""
        (base, other), crs, pandas = self._scene.layers, self._scene.crs, optional_package("pandas")
        kept = rows_of(base, crs, self.output.geometries[: len(self._rows[0])], self._rows[0])
        theirs = _in_names_of(base, other.frame()[list(other.names)], kept.geometry.name)
        # Links have no row, and so get no values.
        added = _nullable(theirs.reset_index(drop=True)).reindex(self._rows[1])
        added[kept.geometry.name] = type(kept.geometry)(self.added.geometries, crs=crs).array
        if len(added):
            parts = _nullable(kept), added.dropna(axis=1, how="all")
            kept = pandas.concat(parts, ignore_index=True)
        frame = kept.reset_index(drop=True)
        for name in added.columns.difference(frame.columns, sort=False):
            frame[name] = added[name].iloc[:0].reindex(frame.index)
        return with_columns(frame, self.output.fields)

    def _ranked(self) -> Features:
        return self.doubts

    def _drawn(self) -> Iterator[Drawn]:
        kinds, shapes = palette.doubt_kinds(), palette.DOUBT_SHAPES
        yield from by_kind(self.doubts, kinds, size=dict.fromkeys(kinds, 8), style=shapes)
        yield from by_kind(self.output, legends.origin_kinds(), self.output["origin"], size=_THIN)

    def _context(self) -> Iterator[Drawn]:
        return iter(())


_THIN = {"base": 0.5}


@public(networks.merge, "base", "other", other_labels=None)
def merge(call: Call) -> Any:
    scene, (base, other) = call.scene, call.scene.layers
    plain = call.run(only=reviewed_rows(call["only"], "rows to apply", scene))
    if scene.in_metres:
        warn_of_both(cautions.small_scale(call["scale"], plain.suggested_scale))
    for caution in plain._cautions:
        warn_of_both(caution)

    kept = plain.output.take(plain.output["origin"] == "base")
    rows = [_numbers(kept["source_id"]), _numbers(plain.added["source_id"])]
    added = scene.back(plain.added, source_id=1)
    output = Features.join([scene.back(kept, rows[0], source_id=0), added])
    doubts, names = scene.back(plain.doubts, source_id=1), call.words(other, "labels", ["name"])
    named = (
        names[row] if names and row >= 0 else "" for row in _numbers(plain.doubts["source_id"])
    )
    doubts.fields["label"] = np.array(list(named), str)
    result = ShownMerged._of(plain, scene, output=output, added=added, doubts=doubts, _rows=rows)
    return as_frame(result) if base.tabular else result


def _numbers(rows: Any) -> Any:
    return np.array([-1 if row is None else row for row in rows], np.intp)


def _in_names_of(base: InputLayer, columns: Any, geometry: Any) -> Any:
    """A column fills the base's of its name, in any case, unless one has that very name."""
    homes = {str(name).lower(): name for name in base.names if name not in columns}
    names = {name: homes.pop(str(name).lower(), name) for name in columns if name not in base.names}
    return columns.rename(columns=names | {geometry: f"src_{geometry}"})


def _nullable(frame: Any) -> Any:
    """Beside a missing value, pandas would turn whole numbers and booleans into floats."""
    frame = frame.copy()
    for name in frame.select_dtypes(["integer", "bool"]):
        frame[name] = frame[name].convert_dtypes()
    return frame
