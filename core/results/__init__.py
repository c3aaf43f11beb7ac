"""Reading a solution back onto the map.

In: a ``Problem`` and its ``Solution``. Out: the residual and the patches as ``Features``, and what
became of each input line.
"""
