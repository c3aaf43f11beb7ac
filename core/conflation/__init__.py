"""In: two layers as segments. Out: which stretch of which feature is which, and what follows.

``partnering`` lists the steps. For each of the ``tile_matches``, ``span_pairs`` reads the account
of changes in the features' own measures, and ``matches`` joins them. ``cleaning`` and ``stacks``
weed the whole, and ``links`` and ``status`` report it. To transfer values, ``carried`` reads the
fields, ``corrections`` mends the matches, and a ``passage`` cuts the targets by ``splitting`` and
applies the rules to their ``shares``.
"""

from .carried import Carried, Carrying
from .corrections import Corrections, corrected
from .links import links_of
from .partnering import PairingOptions, Partnering, find_partners
from .passage import Passage
from .rules import Rule, as_rule
from .splitting import cut_lines
from .status import CHANGES, status_of
from .values import are_plain
