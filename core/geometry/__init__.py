"""Plane geometry on whole arrays.

In: Shapely shapes or coordinates. Out: ``Segments`` for every later step, and the ``Features`` that
they return.
"""

from . import bending, globe, plane, wkb
from .clipping import clip, clip_to_box
from .features import Features
from .hausdorff_distance import measure_hausdorff
from .junctions import edges_by_stroke
from .lines import vertices_of
from .segments import LARGEST_COORDINATE, Segments, as_polygons, bounds, polygon_parts, single_parts
from .tile_grid import MAX_TILES, TileGrid
from .touching import split_at_touches, touches, two_way_length
from .wkb import boxes_of, line_vertices, transform_wkb, type_codes
