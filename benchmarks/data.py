"""The benchmark's input: three city pairs, copies of them side by side, and GPS tracks."""

from __future__ import annotations

import atexit
import math
import os
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from osgeo import ogr, osr

from ..core.geometry.segments import Segments, as_segments, bounds
from ..scripts.package import ROOT

FOLDER = Path(os.environ.get("FLATNORM_DATA", ROOT.parent / "shared" / "data")).resolve()

#: Metres between the copies of a pair.
_GAP = 500
#: A road of 1 km in a UTM zone, and along it a fix every 20 m with 3 m of noise.
_FIXES = np.column_stack([500_000 + np.arange(0, 1001, 20), np.full(51, 5_000_000)])
_FIXES_EPSG, _NOISE = 32633, 3


@dataclass(frozen=True)
class Pair:
    name: str
    reference: Path
    candidate: Path
    epsg: int  #: of the reference's metric CRS

    @property
    def inputs(self) -> dict[str, str]:
        return {"REFERENCE": str(self.reference), "CANDIDATE": str(self.candidate)}

    @cached_property
    def shapes(self) -> tuple[np.ndarray, np.ndarray]:
        return read(self.reference, self.epsg)[0], read(self.candidate, self.epsg)[0]

    @cached_property
    def segments(self) -> tuple[Segments, Segments]:
        reference, candidate = map(as_segments, self.shapes)
        return reference, candidate

    @property
    def size(self) -> int:
        return sum(map(len, self.segments))


def _city(name: str, folder: str, reference: str, candidate: str, epsg: int) -> Pair:
    return Pair(name, FOLDER / folder / reference, FOLDER / folder / candidate, epsg)


CHICAGO = _city("Chicago", "chicago", "streets.gpkg", "streets_moved_1m.gpkg", 32616)
COPENHAGEN = _city("Copenhagen", "copenhagen", "national.gpkg", "municipal.gpkg", 25832)
SALT_LAKE = _city("Salt Lake City", "salt_lake_city", "original.gpkg", "simplified.gpkg", 32612)


@cache
def lay_out(pair: Pair, copies: int, gap: float = _GAP) -> Pair:
    """Write the pair this many times over, in rows. Copies that touch are solved as one."""
    low, high = bounds(*pair.segments)
    places = np.array([divmod(k, math.ceil(copies**0.5)) for k in range(copies)])
    shifts = (places - places.max(axis=0) // 2) * (high - low + gap)
    layers = (
        [shapely.transform(lines, shift.__add__) for shift in shifts] for lines in pair.shapes
    )
    return save(f"{pair.name} × {copies}", map(np.concatenate, layers), pair.epsg)


def gps_tracks(count: int) -> Pair:
    """Write one road, and this many noisy tracks along it."""
    noise = np.random.default_rng(0).normal(0, _NOISE, (count, *_FIXES.shape))
    layers = shapely.linestrings([_FIXES[[0, -1]]]), shapely.linestrings(_FIXES + noise)
    return save(f"{count} tracks", layers, _FIXES_EPSG)


def _crs(epsg: int) -> osr.SpatialReference:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def read(path: Path | str, epsg: int | None = None) -> tuple[np.ndarray, list[dict[str, Any]]]:
    """A file's lines, in a CRS or else in the UTM zone of its corner, and its attributes."""
    file = ogr.Open(str(FOLDER / path))
    layer = file.GetLayer()
    if epsg is None:
        west, _, south, _ = layer.GetExtent()
        to_degrees = osr.CoordinateTransformation(layer.GetSpatialRef(), _crs(4326))
        x, y, _ = to_degrees.TransformPoint(west, south)
        epsg = (32601 if y > 0 else 32701) + int((x + 180) // 6)
    operation, wkb, rows = osr.CoordinateTransformation(layer.GetSpatialRef(), _crs(epsg)), [], []
    for feature in layer:
        feature.GetGeometryRef().Transform(operation)
        wkb.append(bytes(feature.GetGeometryRef().ExportToWkb()))
        rows.append(feature.items())
    return shapely.force_2d(shapely.from_wkb(wkb)), rows


def save(name: str, layers: Iterable[np.ndarray], epsg: int) -> Pair:
    """Write two layers to files that last until the program ends. Each line has a ``count``."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    pair = Pair(name, folder / "reference.gpkg", folder / "candidate.gpkg", epsg)
    for path, lines in zip(pair.inputs.values(), layers):
        file = ogr.GetDriverByName("GPKG").CreateDataSource(path)
        layer = file.CreateLayer("lines", _crs(epsg), ogr.wkbMultiLineString)
        layer.CreateField(ogr.FieldDefn("count", ogr.OFTInteger))
        layer.StartTransaction()
        for number, wkb in enumerate(shapely.to_wkb(lines)):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.ForceToMultiLineString(ogr.CreateGeometryFromWkb(wkb)))
            feature.SetField(0, number % 9973)
            layer.CreateFeature(feature)
        layer.CommitTransaction()
    return pair
