"""Reading a solution back onto the map.

In: a ``Problem``, its ``Solution`` and its ``Account``. Out: the residual and the patches as
``Features``, each with its kind.
"""
