"""``make bench``: prints the tables of ``docs/performance.md``. Name parts to run only those."""

from __future__ import annotations

import math
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsVectorLayer

from ..core import Orientation, compare
from ..core.flow.solver import solve
from ..core.meshing.mesh import run_triangle
from ..core.meshing.network import build_network
from ..core.meshing.problem import pose
from ..core.summary import summarise
from ..plugin.algorithms.compare import Compare
from ..plugin.inputs.lines import open_sources, read_inputs
from ..plugin.running.job import Job
from ..scripts import headless
from . import data, rivals
from .measure import in_fresh_process, timed
from .one_run import compare_files

Rows = Iterator[tuple[Any, ...]]


def _buffer_overlay(inputs: dict[str, str]) -> None:
    context = QgsProcessingContext()
    layers: list[Any] = list(inputs.values())
    crs = QgsVectorLayer(layers[0]).crs()
    if QgsVectorLayer(layers[1]).crs() != crs:
        moved = {"INPUT": layers[1], "TARGET_CRS": crs, "OUTPUT": "memory:"}
        layers[1] = headless.run("native:reprojectlayer", context, **moved)["OUTPUT"]
    with tempfile.TemporaryDirectory() as folder:
        for index, (lines, other) in enumerate(zip(layers, layers[::-1])):
            zone = headless.run(
                "native:buffer", context, INPUT=other, DISTANCE=25, OUTPUT="memory:"
            )
            output = f"{folder}/{index}.gpkg"
            headless.run(
                "native:difference", context, INPUT=lines, OVERLAY=zone["OUTPUT"], OUTPUT=output
            )


def overlay() -> Rows:
    yield "Pair", "compare, s", "Buffer and difference, s", "Ratio (target 5)"
    for city in data.CITIES:
        ours, _ = timed(compare_files, "compare", data.paths(city), repeats=5)
        theirs, _ = timed(_buffer_overlay, data.paths(city))
        yield city, ours, theirs, theirs / ours


def _read(city: str) -> Any:
    algorithm = Compare()
    algorithm.initAlgorithm()
    job = Job(algorithm, data.paths(city), QgsProcessingContext(), QgsProcessingFeedback())
    return read_inputs(job, open_sources(job)).layers


def stages() -> Rows:
    yield "Pair", "Triangles", "Read", "Node", "Orient and mesh", "Solve", "Features", "Floor"
    for city in data.CITIES:
        reading, layers = timed(_read, city)
        noding, network = timed(build_network, *layers, False)
        posing, problem = timed(pose, network, 25, Orientation.ALIGNED)
        triangle, _ = timed(run_triangle, problem.pieces.points, problem.pieces.edges)
        solving, _ = timed(solve, problem.mesh.complex, problem.chain, 1 / 25)
        # A result caches its features, so each repeat needs its own.
        features = statistics.median(
            timed(summarise, compare(*layers), ("residual", "patches"), repeats=1)[0]
            for _ in range(3)
        )
        yield (
            city,
            len(problem.mesh.triangles),
            reading,
            noding,
            posing,
            solving,
            features,
            reading + triangle,
        )


def solver() -> Rows:
    yield "Pair", "Scale", "Cuts, s", "HiGHS, s", "OR-Tools, s", "Ratio", "Target"
    for scale, target in ((25, 15), (6371, 3)):
        for city in data.CITIES:
            reference, candidate = data.segments(city)
            problem = pose(build_network(reference, candidate, False), scale, Orientation.ALIGNED)
            arguments = problem.mesh.complex, problem.chain, 1 / scale
            ours, solution = timed(solve, *arguments, repeats=5)
            flow, by_flow = timed(rivals.ortools, *arguments)
            program, by_program = timed(rivals.highs, *arguments, 60)
            for value in (by_flow, by_program):
                if not math.isnan(value) and abs(value / solution.value - 1) > 1e-7:
                    raise RuntimeError(f"{city}: {solution.value} against {value}")
            shown = "over 60" if math.isnan(by_program) else program
            yield city, scale, ours, shown, flow, min(flow, program) / ours, target


def _measured(algorithm: str, inputs: dict[str, str], repeats: int) -> tuple[float, float]:
    module = f"{__package__}.one_run"
    runs = [in_fresh_process(module, algorithm, *inputs.values()) for _ in range(repeats)]
    return statistics.median(float(text.split()[0]) for text, _ in runs), max(gb for _, gb in runs)


def tenfold() -> Rows:
    yield "Pair", "Segments × 10", "Once, s", "Ten times, s", "Ratio (target 13)", "Peak, GB"
    for city in data.CITIES:
        with tempfile.TemporaryDirectory() as folder:
            once, _ = _measured("compare", data.paths(city), 3)
            seconds, peak = _measured("compare", data.lay_out(city, 10, Path(folder)), 3)
        yield city, 10 * sum(map(len, data.segments(city))), once, seconds, seconds / once, peak


def million() -> Rows:
    yield "Pair", "Segments", "Seconds", "Peak, GB (target 2.5)"
    # Its crossings give Chicago the most triangles for each segment.
    yield _laid_out("compare", "Chicago", 1_000_000)


def tiles() -> Rows:
    yield "Pair", "Tiled flat norm against whole, % (target 0.5)"
    for city in data.CITIES:
        tiled, whole = (
            compare_files(name, data.paths(city)) for name in ("comparetiled", "compare")
        )
        yield city, 100 * (tiled["FLAT_NORM"] / whole["FLAT_NORM"] - 1)


def country() -> Rows:
    yield "Pair", "Segments", "Seconds in tiles", "Peak, GB (target 3)"
    yield _laid_out("comparetiled", "Copenhagen", 10_000_000)


def _laid_out(algorithm: str, city: str, segments: int) -> tuple[Any, ...]:
    each = sum(map(len, data.segments(city)))
    copies = math.ceil(segments / each)
    with tempfile.TemporaryDirectory() as folder:
        return (
            city,
            each * copies,
            *_measured(algorithm, data.lay_out(city, copies, Path(folder)), 1),
        )


def _cell(value: Any) -> str:
    return (
        f"{value:,}"
        if isinstance(value, int)
        else f"{value:.3g}"
        if isinstance(value, float)
        else value
    )


def main(names: list[str]) -> None:
    parts = {f.__name__: f for f in (overlay, stages, solver, tenfold, million, tiles, country)}
    if not data.FOLDER.is_dir():
        sys.exit(f"The city pairs are not in {data.FOLDER}. See docs/performance.md.")
    if set(names) - set(parts):
        sys.exit("The parts are: " + " ".join(parts))
    headless.start()
    for name in names or parts:
        print(f"\n{name}\n")
        for index, row in enumerate(parts[name]()):
            print("| " + " | ".join(map(_cell, row)) + " |", flush=True)
            if index == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main(sys.argv[1:])
