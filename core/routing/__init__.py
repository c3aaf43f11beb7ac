"""Whether two networks connect alike.

In: two layers as ``Segments``. Out: a ``Connectivity``, with APLS, TOPO and the broken joins.

``joining`` decides where lines meet, and ``geometry`` has the graph and its routes. ``snapping``
finds spots on a graph. ``apls``, ``topo``, ``breaks`` and ``diagnosis`` each look from one graph at
the other; ``measures`` runs them both ways.
"""

from .diagnosis import SUGGESTED_SHARE, Diagnosis, Remedy
from .joining import Join
from .measures import Connectivity, RouteSettings, measure
