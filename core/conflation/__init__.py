"""In: two layers as segments. Out: which match of which feature is which, and what follows.

``span_pairs`` reads the account of changes in the features' own measures, ``matches`` joins them,
``cleaning`` weeds them, ``links`` and ``status`` report them, and ``rules`` carry values across.
"""
