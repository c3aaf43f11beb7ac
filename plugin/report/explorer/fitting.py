"""Fit a map's layers into a fixed number of bytes, and say what that cost."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import shapely

from ....core.arrays import Array
from ....core.geometry import Features, Segments
from ...about import tr
from ...wording import distance
from .layers import InputLines, Items, Key, paths
from .packing import as_json, pack
from .sketching import Frame, sketch

#: In bytes. With its pictures, a report then stays under the 10 MB that mail servers accept.
MAP_SIZE = 7_000_000
#: Fewer bytes than any real vertex or row takes, to tell early that a layer cannot fit whole.
_VERTEX_BYTES, _ROW_BYTES = 4, 20
#: The most that an item's geometry takes when only its ends are left.
_ENDS_BYTES = 32
#: In characters. A longer text is cut.
_LONGEST = 120


@dataclass(frozen=True)
class Fitted:
    key: Key
    data: dict[str, Any]  #: for the script
    geometries: Array  #: all that is drawn, the items first
    loss: str = ""  #: what was given up, in words


def fit(layers: Sequence[Items | InputLines], frame: Frame) -> list[Fitted]:
    """Small layers stay whole, and the others share what is left equally."""
    fitted = [_whole(layer, frame) for layer in layers]
    sizes = [np.inf if each is None else len(as_json(each.data)) for each in fitted]
    done, left = {}, MAP_SIZE
    for waiting, index in zip(range(len(layers), 0, -1), np.argsort(sizes, kind="stable")):
        layer, result, share = layers[index], fitted[index], left / waiting
        if result is None or sizes[index] > share:
            if isinstance(layer, InputLines):
                result = _with_sketch(_empty(layer.key), layer.batches, share, frame)
            else:
                result = _leading_items(layer, share, frame)
        done[index] = result
        left -= len(as_json(result.data))
    return [done[index] for index in range(len(layers))]


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def _whole(layer: Items | InputLines, frame: Frame) -> Fitted | None:
    """The layer with nothing lost, unless it is plainly too large."""
    frame.progress(0)
    items = _as_items(layer) if isinstance(layer, InputLines) else layer
    if items is None or _least_size(items.geometries) > MAP_SIZE:
        return None
    return _packed(items, _rows(items, len(items.geometries)), items.geometries, frame)


def _least_size(geometries: Array) -> int:
    vertices = int(shapely.get_num_coordinates(geometries).sum())
    return _VERTEX_BYTES * vertices + _ROW_BYTES * len(geometries)


def _as_items(network: InputLines) -> Items | None:
    batches, size = [paths(Segments.empty())], 0
    for batch in network.batches:
        batches.append(batch)
        size += _least_size(batch.geometries)
        if size > MAP_SIZE:
            return None
    lines = Features.join(batches)

    def describe(which: Array) -> Iterable[Sequence[str]]:
        ids = lines["id"][which].tolist()
        names = network.names(ids)
        return ((names.get(fid, ""), str(fid)) for fid in ids)

    return Items(network.key, lines.geometries, [tr("Feature id")], describe)


def _rows(items: Items, count: int) -> list[list[str]]:
    return [list(map(shortened, row)) for row in items.describe(np.arange(count))]


def _empty(key: Key) -> Fitted:
    return Fitted(key, asdict(key) | {"chunks": [], "rows": []}, np.empty(0, object))


def _packed(items: Items, rows: list[list[str]], geometries: Array, frame: Frame) -> Fitted:
    data = asdict(items.key) | {
        "chunks": [pack(geometries, frame.origin, frame.step)],
        "fields": list(items.fields),
        "rows": rows,
    }
    for name, values in (("ranks", items.ranks), ("colours", items.colours)):
        if values is not None:
            data[name] = values[: len(rows)].tolist()
    return Fitted(items.key, data, geometries)


def _leading_items(items: Items, size: float, frame: Frame) -> Fitted:
    """As many as fit in two thirds of the bytes. The other lines are sketched in the rest."""
    rows = _rows(items, min(len(items.geometries), int(size / 3 / _ENDS_BYTES)))
    row_sizes = np.array([len(as_json(row)) + _ROW_BYTES for row in rows])
    count = int((np.cumsum(row_sizes) <= size / 3).sum())
    geometries, rest = items.geometries[:count], items.geometries[count:]
    result, tolerance = _packed(items, rows[:count], geometries, frame), 0.0
    while len(result.data["chunks"][0]["data"]) > size / 3 and tolerance < 1e15 * frame.step:
        frame.progress(0)
        tolerance = 2 * tolerance or 8 * frame.step
        simpler = shapely.simplify(geometries, tolerance, preserve_topology=False)
        # A polygon may fall apart, and then its first part stands for it.
        broken = shapely.get_type_id(simpler) == shapely.GeometryType.MULTIPOLYGON
        simpler[broken] = shapely.get_geometry(simpler[broken], 0)
        result = _packed(items, rows[:count], simpler, frame)
    losses = [tr("simplified by up to {}").format(distance(tolerance))] if tolerance else []
    if len(rest) and items.key.pen.shape == "line":
        left = size - len(as_json(result.data))
        result = _with_sketch(result, [Features(rest, {})], left, frame)
        loss = tr("the first {count:,} of {all:,} have details, and the rest are {sketched}")
        losses.append(loss.format(count=count, all=count + len(rest), sketched=result.loss))
    elif len(rest):
        loss = tr("the first {count:,} of {all:,} are shown")
        losses.append(loss.format(count=count, all=count + len(rest)))
    return replace(result, loss=", ".join(losses))


def _with_sketch(fitted: Fitted, batches: Iterable[Features], size: float, frame: Frame) -> Fitted:
    lines = sketch(batches, size, frame)
    chunks = [
        *fitted.data["chunks"],
        pack(lines.exact, frame.origin, frame.step),
        pack(lines.coarse, frame.origin, lines.step),
    ]
    geometries = np.concatenate([fitted.geometries, lines.exact, lines.coarse])
    # Snapping and straightening each move a line by up to about a step.
    loss = tr("drawn to about {}, without names").format(distance(2 * lines.step))
    return Fitted(fitted.key, fitted.data | {"chunks": chunks}, geometries, loss)
