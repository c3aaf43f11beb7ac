"""Loading a Shapely wheel into a program that has its own GEOS.

On Linux the wheel's calls resolve to QGIS's GEOS first, and only the functions that it lacks go to
the wheel's newer copy, which cannot read the other's geometries. So Shapely is bound to its own
copy if we are the first to import it. In case we are not, the code keeps to what GEOS 3.11 has:
no ``contains_xy``, and ``to_wkb`` only with an ``output_dimension``.
"""

from __future__ import annotations

import copyreg
import os
import sys
from typing import Any


def import_shapely() -> Any:
    if "shapely" not in sys.modules and hasattr(os, "RTLD_DEEPBIND"):
        import numpy  # noqa: F401  Loaded first, so that the flag does not reach it.

        flags = sys.getdlopenflags()
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
        try:
            import shapely
        finally:
            sys.setdlopenflags(flags)
    import shapely

    if hasattr(shapely, "to_wkb"):
        _mend_pickling(shapely)
    return shapely


def _mend_pickling(shapely: Any) -> None:
    """Geometries travel to the workers as pickles, which ask an older GEOS for four dimensions."""

    def reduce(shape: Any) -> Any:
        return shapely.from_wkb, (shapely.to_wkb(shape, output_dimension=3, include_srid=True),)

    try:
        shapely.to_wkb(shapely.Point(0, 0))
    except shapely.errors.GEOSException:
        for kind in ("Polygon", "MultiPolygon", "GeometryCollection"):
            copyreg.pickle(getattr(shapely, kind), reduce)
