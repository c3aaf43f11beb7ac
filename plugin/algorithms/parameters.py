"""Parameters, each with its help. Those that several algorithms take are defined once, here."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..about import tr
from ..compat import ADVANCED, DOUBLE, INTEGER, LINES, OPTIONAL, POLYGONS


def described(parameter: Any, help: str, advanced: bool = False) -> Any:
    parameter.setHelp(help)
    if advanced:
        parameter.setFlags(parameter.flags() | ADVANCED)
    return parameter


def optional(parameter: Any) -> Any:
    """For a parameter added to a released algorithm, or saved models would be invalid."""
    parameter.setFlags(parameter.flags() | OPTIONAL)
    return parameter


def lines(name: str, label: str, help: str) -> Any:
    """Polygons are taken too, and stand for their outlines."""
    return described(core.QgsProcessingParameterFeatureSource(name, label, [LINES, POLYGONS]), help)


def polygons(name: str, label: str, help: str, advanced: bool = False) -> Any:
    source = core.QgsProcessingParameterFeatureSource(name, label, [POLYGONS], optional=True)
    return described(source, help, advanced)


def length(name: str, label: str, default: float, help: str, advanced: bool = False) -> Any:
    """No minimum is set: the job refuses a bad length with a clearer message than QGIS's."""
    parameter = core.QgsProcessingParameterNumber(name, label, DOUBLE, default)
    parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    return described(parameter, help, advanced)


def count(
    name: str, label: str, default: int, least: int, help: str, advanced: bool = False
) -> Any:
    parameter = core.QgsProcessingParameterNumber(name, label, INTEGER, default, minValue=least)
    return described(parameter, help, advanced)


def text(name: str, label: str, default: str | None, help: str, advanced: bool = False) -> Any:
    parameter = core.QgsProcessingParameterString(name, label, default, optional=default is None)
    return described(parameter, help, advanced)


def choice(name: str, label: str, options: list[str], help: str, advanced: bool = False) -> Any:
    parameter = core.QgsProcessingParameterEnum(name, label, options, defaultValue=0)
    return described(parameter, help, advanced)


def switch(name: str, label: str, help: str, advanced: bool = False) -> Any:
    return described(core.QgsProcessingParameterBoolean(name, label, False), help, advanced)


def sink(name: str, label: str, kind: Any, help: str, by_default: bool = True) -> Any:
    parameter = core.QgsProcessingParameterFeatureSink(
        name, label, kind, optional=True, createByDefault=by_default
    )
    return described(parameter, help)


def pair() -> list[Any]:
    return [
        lines(
            "REFERENCE", tr("Reference lines"), tr("The network you trust. Outputs use its CRS.")
        ),
        lines("CANDIDATE", tr("Candidate lines"), tr("The network to judge, in any CRS.")),
    ]


def scale() -> Any:
    return length(
        "SCALE",
        tr("Scale (metres)"),
        25,
        tr("Lines up to about twice this far apart pair up. Sweep scales helps to choose it."),
    )


def orientation() -> Any:
    return choice(
        "ORIENTATION",
        tr("Direction of the lines"),
        [tr("Aligned (direction does not matter)"), tr("Left to right"), tr("As digitized")],
        tr(
            "Only lines that run the same way pair up. Aligned turns them to fit each other. "
            "Left to right is the published method, which misjudges north-south lines. "
            "As digitized suits rivers and one-way streets."
        ),
        advanced=True,
    )


def join() -> Any:
    return choice(
        "JOIN",
        tr("Lines join"),
        [
            tr("At shared vertices, and where an end lies on a line"),
            tr("At every crossing too"),
            tr("As the first, unless their Z differs by over 2 m"),
        ],
        tr(
            "The first keeps bridges apart from what they cross. The second suits layers that "
            "were drawn with no vertices at their junctions, and the third those whose bridges "
            "share a vertex with the line below."
        ),
        advanced=True,
    )


def area() -> Any:
    help = tr("Both layers are clipped to these polygons.")
    return polygons("AREA", tr("Area to compare"), help, advanced=True)


def obstacles(advanced: bool = True) -> Any:
    return polygons(
        "OBSTACLES",
        tr("Obstacles"),
        tr("Lakes, buildings, rail yards: no line is paired or moved across these polygons."),
        advanced,
    )


def measure_crs() -> Any:
    return described(
        core.QgsProcessingParameterCrs("MEASURE_CRS", tr("CRS to measure in"), optional=True),
        tr(
            "A projected CRS. Left empty, one that is true to the ground here is chosen. "
            "A layer with no CRS is taken to be in this one."
        ),
        advanced=True,
    )


def merge_within() -> Any:
    help = tr(
        "Lines of one layer that run within this of each other count once, such as bus routes or "
        "GPS tracks on one street. At 0, only exact copies do."
    )
    return optional(length("MERGE_WITHIN", tr("Merge lines within (metres)"), 0, help, True))


def settings() -> list[Any]:
    """What every comparison by the flat norm takes."""
    return [orientation(), area(), obstacles(), measure_crs(), merge_within()]


def seed() -> Any:
    help = tr("The same seed gives the same random choices.")
    return count("SEED", tr("Random seed"), 1, 0, help, advanced=True)


def workers() -> Any:
    help = tr("How many processes share a large job; 0 for one on each core. Results are the same.")
    return count("WORKERS", tr("Worker processes"), 0, 0, help, advanced=True)


def perturbation_mode() -> Any:
    return choice(
        "MODE",
        tr("Nodes to move"),
        [tr("All nodes"), tr("One node (an outlier)"), tr("One side, crossing no line")],
        tr("One side moves each node to the right of its line, and leaves junctions in place."),
        advanced=True,
    )


def report() -> Any:
    parameter = core.QgsProcessingParameterFileDestination(
        "REPORT", tr("Report"), tr("HTML files (*.html)"), optional=True, createByDefault=False
    )
    return described(
        parameter, tr("One HTML file with the verdict, maps and settings; works offline.")
    )


def difference_layers() -> list[Any]:
    return [
        sink(
            "RESIDUAL",
            tr("Differences"),
            LINES,
            tr("The line that the score counts in full, and the connectors that cross gaps."),
        ),
        sink("PATCHES", tr("Gaps"), POLYGONS, tr("The areas between lines that pair up.")),
    ]


def detail_layers() -> list[Any]:
    scored = tr("The input's features, with their matched and covered shares and their offset.")
    return [
        sink("REFERENCE_SCORED", tr("Scored reference"), LINES, scored, by_default=False),
        sink("CANDIDATE_SCORED", tr("Scored candidate"), LINES, scored, by_default=False),
        sink(
            "MESH", tr("Mesh"), POLYGONS, tr("The triangles that were solved on."), by_default=False
        ),
    ]


def comparison_numbers() -> dict[str, str]:
    return {
        "SCORE": tr("Score (0 identical, 1 nothing in common)"),
        "FLAT_NORM": tr("Flat norm (m)"),
        "COMPLETENESS": tr("Matched share of the reference"),
        "CORRECTNESS": tr("Matched share of the candidate"),
        "RESIDUAL_LENGTH": tr("Residual length (m)"),
        "PATCH_AREA": tr("Patch area (m²)"),
        "REFERENCE_LENGTH": tr("Reference length (m)"),
        "CANDIDATE_LENGTH": tr("Candidate length (m)"),
        "DUALITY_GAP": tr("Relative duality gap"),
    }


def scheduler() -> Any:
    help = tr(
        "An address such as tcp://127.0.0.1:8786, to run the tiles on a Dask cluster whose "
        "workers have flatnorm.core."
    )
    return text("SCHEDULER", tr("Dask scheduler"), None, help, advanced=True)


def tiles() -> list[Any]:
    """For an algorithm that turns to tiles by itself."""
    help = tr("0 uses tiles where they are needed or quicker. Their seams do not show.")
    size = length("TILE_SIZE", tr("Tile size (metres)"), 0, help, advanced=True)
    return [optional(size), optional(workers()), scheduler()]
