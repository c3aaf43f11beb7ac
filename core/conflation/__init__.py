"""In: two layers as segments. Out: which stretch of which feature is which, and what follows.

``overlaps`` reads the account of changes in the features' own measures, ``stretches`` joins them,
``cleaning`` weeds them, ``links`` and ``status`` report them, and ``rules`` carry values across.
"""
