"""One account of every stretch of both layers: its partner, or why it has none.

In: a ``Problem`` and its solution. Out: an ``Account``, and from that the ranked rows of changes.
``account`` runs the steps, on ``strokes`` cut into ``spans``. ``options`` finds each span's
possible partners in its ``sections``, ``worth`` and ``doubling`` price them, and ``pairing``
chooses with the ``optimizer``. ``drift``, ``rings``, ``leftovers`` and ``strays`` read what is
left. ``span_atoms`` leads back to the input, for ``scores`` by line and for ``changed_segments``,
which ``rows`` joins and ranks.
"""

from .classes import Classes
from .recurrence import overlapping, recurring
from .rows import Changes, rank_changes
from .scores import LineScores
