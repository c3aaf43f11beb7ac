"""Many comparisons of one pair: by region, tile, scale or trial, and the measures to judge them by.

In: ``Segments`` and a ``Runner``. Out: tables and ``Features``.
"""

from .perturbation import Nodes, draw_shifts, find_nodes
from .regions import Study, well_filled
from .sampling import MAX_REGIONS, grid_squares, random_squares, shares_outside
from .scale_sweep import study_scales, sweep_table
from .scored_regions import RegionMode, RegionScores
from .stability import ScoredPair, Stability, study_stability
from .tiles import Solved, Tile, solve_tile, tile_features
from .whole_and_regions import Squares, WholeAndRegions, compare_with_regions
