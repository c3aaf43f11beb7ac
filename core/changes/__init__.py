"""One account of every stretch of both layers: its partner, or why it has none.

In: a posed ``Problem``. Out: an ``Account``, and from that the ranked rows of changes.
``account`` runs the steps: ``strokes``, ``spans``, ``sections``, ``pairing``, ``doubling``,
``dead_ends``, ``rings``, ``details``. ``span_atoms`` carries the result back to the input, for
``scores`` by line and for ``changed_segments``, which ``rows`` joins and ranks.
"""

from .recurrence import recurring
from .rows import Changes, rank_changes
from .scores import LineScores
