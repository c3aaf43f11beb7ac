"""GeoDataFrames of lines that are drawn in metres."""

import geopandas
import numpy as np
import shapely

UTM = "EPSG:32633"
# Where UTM is true to the ground, so that closed forms hold.
ORIGIN = np.array([680_200.0, 5_000_000.0])


def frame(lines, crs=UTM, index=None, **columns):
    shapes = [
        x if x is None or isinstance(x, shapely.Geometry) else shapely.LineString(x) for x in lines
    ]
    shapes = [x and shapely.affinity.translate(x, *ORIGIN) for x in shapes]
    made = geopandas.GeoDataFrame(columns, geometry=shapes, crs=UTM).to_crs(crs)
    return made if index is None else made.set_axis(index)


def in_metres(shapes):
    """Their vertices about the origin."""
    return shapely.get_coordinates(np.asarray(shapes.to_crs(UTM).geometry)) - ORIGIN
