"""The flat norm as a minimum-cost flow. It knows weights and incidence, and no geometry.

In: a ``Complex`` and a chain. Out: a ``Solution``, with the dual flow that proves it.
"""

from .solver import solve, solver_name
