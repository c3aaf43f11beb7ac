"""The benchmark's input: three city pairs, and copies of them laid side by side."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
import shapely
from osgeo import ogr, osr

from ..core.geometry.segments import Segments, as_segments, bounds
from ..scripts.package import ROOT

FOLDER = Path(os.environ.get("FLATNORM_DATA", ROOT.parent / "shared" / "data"))
#: The reference, the candidate, and the EPSG code of the reference's metric CRS.
CITIES = {
    "Chicago": ("chicago/streets.gpkg", "chicago/streets_moved_1m.gpkg", 32616),
    "Copenhagen": ("copenhagen/national.gpkg", "copenhagen/municipal.gpkg", 25832),
    "Salt Lake City": ("salt_lake_city/original.gpkg", "salt_lake_city/simplified.gpkg", 32612),
}


def paths(city: str) -> dict[str, str]:
    reference, candidate, _ = CITIES[city]
    return {"REFERENCE": str(FOLDER / reference), "CANDIDATE": str(FOLDER / candidate)}


def _crs(city: str) -> osr.SpatialReference:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(CITIES[city][2])
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def _shapes(path: str, city: str) -> np.ndarray:
    file, wkb = ogr.Open(path), []
    operation = osr.CoordinateTransformation(file.GetLayer().GetSpatialRef(), _crs(city))
    for feature in file.GetLayer():
        feature.GetGeometryRef().Transform(operation)
        wkb.append(bytes(feature.GetGeometryRef().ExportToWkb()))
    return shapely.force_2d(shapely.from_wkb(wkb))


def segments(city: str) -> list[Segments]:
    return [as_segments(_shapes(path, city)) for path in paths(city).values()]


def lay_out(city: str, copies: int, folder: Path) -> dict[str, str]:
    """Write the pair this many times over, in rows, half a kilometre apart."""
    low, high = bounds(*segments(city))
    side = int(np.ceil(copies**0.5))
    places = np.array([divmod(k, side) for k in range(copies)])
    shifts = (places - places.max(axis=0) // 2) * (high - low + 500)
    written = {}
    for name, path in paths(city).items():
        written[name] = str(folder / f"{city} {name} {copies}.gpkg")
        file = ogr.GetDriverByName("GPKG").CreateDataSource(written[name])
        layer, shapes = (
            file.CreateLayer("lines", _crs(city), ogr.wkbMultiLineString),
            _shapes(path, city),
        )
        layer.StartTransaction()
        for shift in shifts:
            for wkb in shapely.to_wkb(shapely.transform(shapes, shift.__add__)):
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetGeometry(ogr.ForceToMultiLineString(ogr.CreateGeometryFromWkb(wkb)))
                layer.CreateFeature(feature)
        layer.CommitTransaction()
    return written
