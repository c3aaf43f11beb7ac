"""Whether two networks connect alike.

In: two layers as ``Segments``. Out: a ``Connectivity``, with APLS, TOPO and the broken joins.

``joining`` decides where lines meet, by their ``heights`` if asked, and ``vertices`` gives them one
vertex there. ``geometry`` has the graph and its routes, and ``snapping`` finds spots on it.
``apls``, ``topo``, ``breaks`` and ``diagnosis`` each look from one graph at the other; ``measures``
runs them both ways, and ``naming`` labels the breaks.
"""

from .diagnosis import SUGGESTED_SHARE, Diagnosis, Remedy
from .heights import SegmentsZ, clip_z
from .joining import Join
from .measures import Connectivity, RouteSettings, measure
