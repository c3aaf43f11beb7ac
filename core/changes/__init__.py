"""One account of every stretch of both layers: its partner, or why it has none.

In: a posed ``Problem``. Out: an ``Account``, and from that the ranked rows of changes.
The steps, in order: ``strokes``, ``spans``, ``sections``, ``pairing``, ``doubling``, ``details``.
"""
