"""In: two layers as segments. Out: the smooth move that lays the candidate on the reference.

``probes`` samples the lines, ``voting`` decides which line is which, ``fitting`` fits a ``field``
to what the ``gauge`` reads, ``trials`` runs these, ``search`` judges the result, and ``moving``
applies it.
"""

from .aligning import arrows
from .field import Field
from .moving import moved_vertices
from .search import Alignment, find_alignment
