"""Reading a file's geometries through GDAL in bulk, many times faster than feature by feature."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

#: The formats whose feature ids are the same for GDAL as for QGIS, and that open at no cost.
BULK_FORMATS = ("GPKG", "ESRI Shapefile")


def bulk_batches(path: str, table: str | None, size: int) -> Iterator[tuple[np.ndarray, list[Any]]]:
    """Feature ids and their WKB. It stops short, or gives nothing, where GDAL cannot do this.

    That is so before GDAL 3.6, and where its bindings were built for another NumPy.
    """
    try:
        from osgeo import gdal

        dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_READONLY)
        layer = dataset.GetLayerByName(table) if table else dataset.GetLayer(0)
        layer.SetIgnoredFields([field.GetName() for field in layer.schema])
        ids, shapes = layer.GetFIDColumn() or "OGC_FID", layer.GetGeometryColumn() or "wkb_geometry"
        for batch in layer.GetArrowStreamAsNumPy([f"MAX_FEATURES_IN_BATCH={size}"]):
            yield np.array(batch[ids], np.int64), _as_bytes(batch[shapes])
    except (ImportError, AttributeError, KeyError, RuntimeError, TypeError, ValueError):
        return


def _as_bytes(column: np.ndarray) -> list[Any]:
    """Copies, since the stream frees each batch. Records of one length come as a plain array."""
    if column.dtype.kind == "V":
        return column.tolist()
    return [b"" if record is None else bytes(record) for record in column]
