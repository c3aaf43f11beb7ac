"""One account of every stretch of both layers: its partner, or why it has none.

In: a posed ``Problem``. Out: an ``Account``, and from that the ranked rows of changes.
``account`` runs the steps: ``strokes``, ``spans``, ``sections``, ``pairing``, ``doubling``,
``breaks``, ``rings``, ``details``. ``parts`` carries the result back to the input, for ``scores``
by line and for ``changed``, which ``rows`` joins and ranks. The residual reads ``unmatched``.
"""
