"""Optimal shapes in the plane: shortest lines around obstacles, and the least enclosed area.

In: lines and obstacles. Out: a ``ShortestLine``, or the patches as ``Features``.
"""

from .least_area import LooseEndsError, enclose, total_area
from .shortest_lines import shorten_each
