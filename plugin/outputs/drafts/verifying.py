"""Looking at what files really hold. Most of GDAL's writers say nothing of a full disk."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ...about import tr

#: These count their features in a header, so only reading the last shows that it is there.
_COUNTED_AHEAD = ("ESRI Shapefile", "FlatGeobuf")


def check_room(folder: Path) -> None:
    """Raise the system's error if one of these files could not have been a byte longer.

    Such a file was cut short by a full disk, a quota or a limit on size. Syncing brings out the
    errors that a network drive holds back, and makes the files outlast a power cut.
    """
    for path in folder.rglob("*"):
        if path.is_file():
            with open(path, "r+b", buffering=0) as file:
                size = file.seek(0, os.SEEK_END)
                file.write(b"\n")
                file.truncate(size)
                os.fsync(file.fileno())


def check_layer(layer: Any, driver: str, count: int) -> None:
    """Raise unless the layer, opened afresh, has as many features as were written."""
    # Several formats have no way to say what an empty layer is like, and SQL dumps are not read.
    if driver == "PGDUMP" or (count == 0 and driver not in ("GPKG", "ESRI Shapefile")):
        return
    if not layer.isValid():
        raise OSError(tr("the file could not be read back"))
    found = layer.featureCount()
    if found < 0:
        found = len(layer.allFeatureIds())
    check_count(found, count)
    if count and driver in _COUNTED_AHEAD and not layer.getFeature(count - 1).isValid():
        raise OSError(tr("its last feature could not be read back"))


def check_count(found: int, written: int) -> None:
    if found < written:
        message = tr("only {found:,} of its {count:,} features could be read back")
        raise OSError(message.format(found=found, count=written))
