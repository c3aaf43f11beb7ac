"""The public names, which ``flatnorm.core`` hands out."""

from ..alignment.search import AlignMode
from ..conflation.rules import Rule
from ..errors import FlatNormError, FlatNormWarning, TooLargeError
from ..flow.certificate import check_solution
from ..flow.complex import Complex, Solution
from ..homology.dual_network import flow_network
from ..homology.problems import flat_norm, homology_signature, obcp, ohcp
from ..homology.simplicial import SimplicialComplex, build_complex
from ..meshing.orientation import Orientation
from ..results.comparison import Comparison
from ..routing.joining import Join
from ..routing.measures import Connectivity
from ..shapes.least_area import LooseEndsError
from ..studies.perturbation import Perturbation
from ..studies.scored_regions import RegionMode
from ..studies.stability_bounds import (
    bound_all_nodes,
    bound_interior,
    bound_node_run,
    bound_one_node,
    bound_score,
    bound_score_non_shrinking,
)
from .comparing import compare, decompose, sweep
from .conflating import match, transfer
from .connecting import connectivity
from .displacing import align, perturb
from .joining_up import merge
from .regional import score_regions
from .shaping import area_between, hausdorff, shortest_homologous
