"""In: a base, another layer and their partners. Out: the base with what only the other has.

``weaving`` lists the steps, for each tile of a ``tiling``. ``novelty`` and ``growing`` choose the
new line. ``anchoring`` joins it as the other layer does, ``loose_ends`` and ``crossings`` where
that layer cannot say, and ``repairing`` closes the base's breaks. They all edit one ``fabric``.
``sewing`` joins the tiles' fabrics, for ``additions`` and ``doubts`` to read. ``inserting`` puts
the result into the inputs' own vertices.
"""

from .fabric import BASE, ORIGINS
from .inserting import measured, noded, placed
from .marked import IN_BOTH
from .sewing import Woven, weave
from .weaving import MergeSettings
