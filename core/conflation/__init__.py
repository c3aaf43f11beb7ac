"""In: two layers as segments. Out: which stretch of which feature is which, and what follows.

``span_pairs`` reads the account of changes in the features' own measures, ``matches`` joins them,
``cleaning`` weeds them, ``links`` and ``status`` report them, and ``rules`` carry values across.
"""

from .links import links_of
from .partnering import Partnering, find_partners
from .rules import Rule
from .status import CHANGES, status_of
from .transferring import Passage
