"""Steps around a comparison: merging near copies, keeping to common ground, parting islands.

``Segments`` in, ``Segments`` out, with the ids of the lines that they came from.
"""

from .common_ground import Footprint
from .merging import merge_copies, repeats_in
