"""Metres on the ground, from layers in any CRS: the same for the plugin and the library.

In: each layer's coordinates in its own CRS, and a ``Projector`` that transforms them. Out: the
``Plane`` that ``choice`` picks, with lines and polygons placed in it.
"""

from .choice import check_degrees, check_possible, choose_plane, require_crs
from .measuring import Plane, may_part, sample
from .placed_lines import nothing_in_area, place_lines
from .placed_polygons import place_polygons
from .projector import EQUATOR, TransformError, period_of
