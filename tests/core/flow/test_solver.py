"""Both ways to the optimum: PyMaxflow, and SciPy alone."""

import copy
import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pytest
from flatnorm.benchmarks.rivals import highs
from flatnorm.core import Complex, Orientation, Solution, build_complex, check_solution, compare
from flatnorm.core.flow import solver, walking, warm_start
from flatnorm.core.flow.solver import solve, solver_name
from flatnorm.core.flow.warm_start import guess_patches
from scipy.spatial import Delaunay


@pytest.fixture(params=["PyMaxflow", "SciPy"])
def package(request, monkeypatch):
    if request.param == "SciPy":
        monkeypatch.setitem(sys.modules, "maxflow", None)
    else:
        pytest.importorskip("maxflow")
    return request.param


def scattered(seed, points=150, most=2):
    """Random triangles with voids, and a chain on a third of their edges."""
    rng = np.random.default_rng(seed)
    xy = rng.random((points, 2)) * 100
    cells = Delaunay(xy).simplices
    complex = build_complex(xy, cells[rng.random(len(cells)) > 0.02])
    faces = len(complex.left)
    return complex, rng.integers(-most, most + 1, faces) * (rng.random(faces) < 0.35)


def lattice(seed):
    """Small whole weights, so that many optima tie."""
    complex, chain = scattered(seed, 60)
    rng = np.random.default_rng(seed)
    weights = (rng.integers(1, 3, len(w)) * 1.0 for w in (chain, complex.cell_weights))
    return Complex(complex.left, complex.right, *weights), chain


def row(weights, areas):
    """Cells in a row, with the outside at both ends."""
    cells = np.arange(len(areas))
    sides = np.append(cells, -1), np.append(-1, cells)
    return Complex(*sides, np.array(weights, float), np.array(areas, float))


def assert_proved(complex, chain, solution, lam):
    assert check_solution(complex, chain, solution, lam, tolerance=1e-9).problems == ()
    assert 0 <= solution.gap < 1e-9


def test_the_name_is_the_package_in_use(package, monkeypatch):
    calls, least_optimum = [], solver.least_optimum
    monkeypatch.setattr(solver, "least_optimum", lambda *a: calls.append(a) or least_optimum(*a))
    solve(*scattered(0), 0.1)
    assert solver_name() == package
    assert bool(calls) == (package == "PyMaxflow")


@pytest.mark.parametrize("lam", [0, 1e-4, 0.05, 1, 1e9])
@pytest.mark.parametrize("seed", range(3))
def test_the_value_is_the_linear_programs(package, seed, lam):
    complex, chain = scattered(seed)
    solution = solve(complex, chain, lam)
    assert solution.value == pytest.approx(highs(complex, chain, lam), rel=1e-8)
    assert_proved(complex, chain, solution, lam)


@pytest.mark.parametrize("most", [30, 10**6])
def test_large_multiplicities(package, most):
    complex, chain = scattered(1, 60, most)
    solution = solve(complex, chain, 0.01)
    assert solution.value == pytest.approx(highs(complex, chain, 0.01), rel=1e-8)
    assert_proved(complex, chain, solution, 0.01)


def test_nested_rings_stack_their_patches(package):
    sides = np.arange(1, 41)
    rings = [np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * side / 2 for side in sides]
    result = compare(rings, [np.array([(50.0, 0), (51, 0)])], 1000, Orientation.AS_DIGITIZED)
    assert np.abs(result.solution.patches).max() == 40
    assert result.flat_norm == pytest.approx((sides**2).sum() / 1000 + 1)
    assert_proved(result.complex, result.chain, result.solution, 1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_ties_go_to_the_lowest_patches_from_any_start(package, seed):
    complex, chain = lattice(seed)
    solution = solve(complex, chain, 0.5)
    rng = np.random.default_rng(seed)
    patches = rng.integers(-3, 4, len(complex.cell_weights))
    start = Solution.of(complex, chain, 0.5, patches, rng.normal(0, 2, len(chain)))
    again = solve(complex, chain, 0.5, near=start)
    assert (again.patches == solution.patches).all()
    assert_proved(complex, chain, again, 0.5)


@pytest.mark.parametrize("problem", [lattice, scattered])
@pytest.mark.parametrize("seed", range(8))
def test_both_packages_give_the_same_patches(monkeypatch, problem, seed):
    pytest.importorskip("maxflow")
    compiled = solve(*problem(seed), 0.25)
    monkeypatch.setitem(sys.modules, "maxflow", None)
    plain = solve(*problem(seed), 0.25)
    assert (compiled.patches == plain.patches).all()
    assert compiled.value == plain.value
    assert compiled.dual_value == pytest.approx(plain.dual_value, rel=1e-13)


def test_a_tie_in_closed_form(package):
    # Filling the cell costs 2, and so does keeping its two faces.
    complex = row([1, 1], [2])
    assert list(solve(complex, np.array([1, -1]), 1).patches) == [0]
    assert list(solve(complex, np.array([-1, 1]), 1).patches) == [-1]


@pytest.mark.parametrize("sign", [1, -1])
def test_free_patches_are_not_made_for_nothing(package, sign):
    assert not solve(row([1, 1], [1]), np.array([sign, 0]), 0).patches.any()


def test_a_cell_that_nothing_holds_stays_put(package):
    complex, chain = row([1, 1, 0, 0], [1, 1, 0]), np.array([1, -1, 0, 0])
    solution = solve(complex, chain, 1)
    assert list(solution.patches) == [1, 0, 0]
    assert_proved(complex, chain, solution, 1)


def test_a_tiny_value_among_huge_weights_has_a_small_gap(package):
    complex, chain = row([1e9, 1e9, 1e9], [1e-9 / 3, 1]), np.array([1, -1, 0])
    solution = solve(complex, chain, 1)
    assert solution.value == 1e-9 / 3
    assert_proved(complex, chain, solution, 1)


@pytest.mark.parametrize(
    "duplicate", [dataclasses.replace, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_a_copy_made_before_the_flow_is_read_has_the_flow(package, duplicate):
    complex, chain = scattered(2)
    solution = solve(complex, chain, 0.05)
    twin = duplicate(solution)
    assert isinstance(twin, Solution)
    assert_proved(complex, chain, twin, 0.05)
    assert (twin.flow == solution.flow).all()
    assert list(dataclasses.asdict(twin)) == ["residual", "patches", "flow", "value", "dual_value"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        twin.flow = None


def test_progress_rises_and_can_cancel(package):
    complex, chain = scattered(3, 400)
    shares = []
    solve(complex, chain, 0.01, shares.append)
    assert len(shares) > 3 and shares == sorted(shares) and shares[0] == 0 and 0.5 < shares[-1] <= 1

    def cancel(done):
        if done >= 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(complex, chain, 0.01, cancel)


def test_the_guess_stacks_nested_patches(monkeypatch):
    monkeypatch.setattr(warm_start, "_FEW_CELLS", 0)
    # Each step inwards crosses one line, and filling is cheap.
    complex = row([4, 3, 2, 1, 1, 2, 3, 4], [0.01] * 7)
    chain = np.array([1, 1, 1, 1, -1, -1, -1, -1])
    assert list(guess_patches(complex, chain, complex.cell_weights)) == [1, 2, 3, 4, 3, 2, 1]
    assert not guess_patches(complex, chain, 1000 * complex.cell_weights).any()


def test_a_tangle_of_tracks_has_the_linear_programs_value(package):
    road = np.column_stack([np.arange(0.0, 101, 20), np.zeros(6)])
    tracks = road + np.random.default_rng(0).normal(0, 3, (14, *road.shape))
    result = compare([road], list(tracks))
    assert np.abs(result.solution.patches).max() > 2
    assert result.flat_norm == pytest.approx(highs(result.complex, result.chain, 1 / 25), rel=1e-8)
    assert_proved(result.complex, result.chain, result.solution, 1 / 25)


@pytest.mark.parametrize("single_cost", [0.1, 1000], ids=["singly", "together"])
@pytest.mark.parametrize("lam", [0, 0.01, 0.3])
def test_each_walk_alone_finds_the_optimum_from_the_guess(monkeypatch, single_cost, lam):
    monkeypatch.setitem(sys.modules, "maxflow", None)
    monkeypatch.setattr(walking, "_SINGLE_COST", single_cost)
    monkeypatch.setattr(warm_start, "_FEW_CELLS", 0)
    complex, chain = scattered(4)
    solution = solve(complex, chain, lam)
    assert solution.value == pytest.approx(highs(complex, chain, lam), rel=1e-8)
    assert_proved(complex, chain, solution, lam)


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc")
def test_pymaxflow_with_no_memory_raises_and_does_not_end_the_process():
    pytest.importorskip("maxflow")
    script = """
import resource, numpy as np
from flatnorm.core.flow import complex, rounding, stacked_cuts
import maxflow
cells = np.arange(500_000)
strip = complex.Complex(cells, np.roll(cells, 1), *np.ones((2, len(cells))))
problem = rounding.round_down(strip, (cells == 0).astype(int), 1, 1)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 100_000_000,) * 2)
try:
    stacked_cuts.least_optimum(problem, 0 * cells, lambda done: None)
except MemoryError:
    print("raised")
"""
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"raised"
