"""The public names, which ``flatnorm.core`` hands out."""

from ..alignment.aligning import align
from ..alignment.search import AlignMode
from ..conflation.matching import match
from ..conflation.rules import Rule
from ..conflation.transferring import transfer
from ..errors import FlatNormError, TooLargeError
from ..flow.certificate import check_solution
from ..flow.complex import Complex, Solution
from ..geometry.hausdorff_distance import hausdorff
from ..homology.dual_network import flow_network
from ..homology.problems import flat_norm, homology_signature, obcp, ohcp
from ..homology.simplicial import SimplicialComplex, build_complex
from ..meshing.orientation import Orientation
from ..pipeline.functions import compare, decompose, sweep
from ..results.comparison import Comparison
from ..routing.joining import Join
from ..routing.measures import Connectivity, connectivity
from ..shapes.least_area import LooseEndsError, area_between
from ..shapes.shortest_lines import shortest_homologous
from ..studies.perturbation import Perturbation, perturb
from ..studies.stability_bounds import (
    bound_all_nodes,
    bound_interior,
    bound_node_run,
    bound_one_node,
    bound_score,
    bound_score_non_shrinking,
)
