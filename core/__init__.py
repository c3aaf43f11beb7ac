"""The multiscale flat norm of line networks and of chains on simplicial complexes.

The names in ``__all__`` are the public API; ``docs/python.md`` describes them. The modules are not.
Nothing here imports QGIS.
"""

from .bounding import LooseEndsError, area_between
from .bounds import (
    bound_all_nodes,
    bound_interior,
    bound_node_run,
    bound_one_node,
    bound_score,
    bound_score_non_shrinking,
)
from .certificate import check_solution
from .comparison import Comparison, compare, decompose, sweep
from .complex import Complex, Solution
from .distance import hausdorff
from .dual_network import flow_network
from .errors import FlatNormError, TooLargeError
from .homology import flat_norm, homology_signature, obcp, ohcp
from .orientation import Orientation
from .perturbation import Perturbation, perturb
from .simplicial import SimplicialComplex, build_complex
from .taut import shortest_homologous

__all__ = [
    "Comparison",
    "Complex",
    "FlatNormError",
    "LooseEndsError",
    "Orientation",
    "Perturbation",
    "SimplicialComplex",
    "Solution",
    "TooLargeError",
    "area_between",
    "bound_all_nodes",
    "bound_interior",
    "bound_node_run",
    "bound_one_node",
    "bound_score",
    "bound_score_non_shrinking",
    "build_complex",
    "check_solution",
    "compare",
    "decompose",
    "flat_norm",
    "flow_network",
    "hausdorff",
    "homology_signature",
    "obcp",
    "ohcp",
    "perturb",
    "shortest_homologous",
    "sweep",
]
