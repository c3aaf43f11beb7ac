"""The multiscale flat norm of line networks and of chains on simplicial complexes.

The names in ``__all__`` are the public API; ``docs/python.md`` describes them. The modules are not.
Nothing here imports QGIS.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .library.public import *

__all__ = [
    "AlignMode",
    "Comparison",
    "Complex",
    "Connectivity",
    "FlatNormError",
    "FlatNormWarning",
    "Join",
    "LooseEndsError",
    "Orientation",
    "Perturbation",
    "RegionMode",
    "Rule",
    "SimplicialComplex",
    "Solution",
    "TooLargeError",
    "align",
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
    "connectivity",
    "decompose",
    "flat_norm",
    "flow_network",
    "hausdorff",
    "homology_signature",
    "match",
    "merge",
    "obcp",
    "ohcp",
    "perturb",
    "score_regions",
    "shortest_homologous",
    "sweep",
    "transfer",
]


def __getattr__(name: str) -> Any:
    """The names load when one is first used, as the plugin passes here on its way to any folder."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".library.public", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
