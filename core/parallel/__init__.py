"""Running jobs here, in worker processes or on a cluster, with the same results.

In: a function of the core and its arguments. Out: its result, with progress and cancel.
"""

from .inventory import MESHER, take_inventory
from .scheduling import Runner
from .workers import WorkerPool
