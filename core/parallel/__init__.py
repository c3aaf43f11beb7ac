"""Running jobs here, in worker processes or on a cluster, with the same results.

In: a function of the core and its arguments. Out: its result, with progress and cancel.
"""

from .hiring import cores
from .inventory import MESHER, take_inventory
from .memory import keep_memory
from .scheduling import Hire, Runner, interruptibly, staged
from .workers import WorkerPool
