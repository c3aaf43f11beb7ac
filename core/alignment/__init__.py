"""In: two layers as segments. Out: the smooth move that lays the candidate on the reference.

``probes`` samples the lines, ``voting`` decides which line is which, ``fitting`` fits a ``field``
to what the ``gauge`` reads, ``trials`` runs these, ``search`` judges the result, and ``moving``
applies it. ``patchwork`` does the search in tiles.
"""

from .aligning import arrows, offset_between
from .field import Field
from .moving import moved_vertices
from .search import Alignment
