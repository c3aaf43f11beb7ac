"""In: two layers as segments. Out: the smooth move that lays the candidate on the reference.

``probes`` samples the lines, ``voting`` decides which line is which, ``fitting`` fits a ``field``
to the ``gaps``, ``trials`` runs these, and ``search`` judges the result. ``moving`` applies it.
"""
