"""How results are put to people, by the plugin and the library alike: words and colours.

In: numbers and results. Out: ``verdicts``, the ``cautions`` that inputs earn, both of these for
routes, and the ``palette``. The door needs no scientific package: QGIS opens it at its start.
"""

from .marks import DONE, FINE, TO_FIX, UNMARKED, UNSURE
from .quantities import area, distance
from .translation import translate_with
