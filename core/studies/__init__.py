"""Many comparisons of one pair: by region, tile, scale or trial, and the measures to judge them by.

In: ``Segments`` and a ``Runner``. Out: tables and ``Features``.
"""
