"""The Processing provider."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider

from .about import RESOURCES, icon, version
from .algorithms.align import Align
from .algorithms.areabetween import AreaBetween
from .algorithms.compare import Compare
from .algorithms.comparetiled import CompareTiled
from .algorithms.connectivity import Connectivity
from .algorithms.decompose import Decompose
from .algorithms.exporttasks import ExportTasks
from .algorithms.hausdorff import Hausdorff
from .algorithms.match import Match
from .algorithms.merge import Merge
from .algorithms.perturb import Perturb
from .algorithms.scalesweep import ScaleSweep
from .algorithms.scoreregions import ScoreRegions
from .algorithms.shortesthomologous import ShortestHomologous
from .algorithms.stability import Stability
from .algorithms.transfer import Transfer

ALGORITHMS = (
    Compare,
    CompareTiled,
    Connectivity,
    Align,
    Match,
    Transfer,
    Merge,
    ExportTasks,
    ScoreRegions,
    ScaleSweep,
    Hausdorff,
    Perturb,
    Stability,
    Decompose,
    ShortestHomologous,
    AreaBetween,
)


class FlatNormProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "flatnorm"

    def name(self) -> str:
        return "Flat Norm"

    def versionInfo(self) -> str:
        return version()

    def icon(self) -> Any:
        return icon()

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icon.svg")

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
