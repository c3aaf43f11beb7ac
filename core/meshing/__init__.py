"""From two layers to a chain on one triangulation: node, survey, refine, triangulate, orient.

In: ``Segments``. Out: a ``Problem``.
"""

from .mesh import triangulate
from .meshers import mesher_name
from .orientation import Orientation
