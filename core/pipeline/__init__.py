"""The way from two layers to their comparison, written once.

In: ``Segments`` and ``Settings``. Out: a ``Comparison``, or its ``Summary``. ``steps`` says what is
computed, ``sharing`` on which core, and ``functions`` are the public ones.
"""

from .sharing import REGION_WORK, work_of
from .steps import Prepared, Settings, compare_and_summarise
from .summary import Summary, Totals
