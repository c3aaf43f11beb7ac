"""Worker processes and Dask, for real, on this machine."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager

import numpy as np
import psutil
import pytest
import shapely
from flatnorm import core
from flatnorm.core.errors import silent
from flatnorm.core.parallel import WorkerPool, interruptibly
from flatnorm.plugin.inputs.source import Source
from flatnorm.plugin.running import cluster, workforce
from layers import SAMPLE, Log, layer, pair, polygons, run, strip
from qgis.core import QgsProcessingException
from shapes import street_grid


@pytest.fixture
def all_jobs_are_large(monkeypatch):
    monkeypatch.setattr(workforce, "SMALL_JOB", 0)


def workers(parent=None):
    children = psutil.Process(parent).children()
    return [c for c in children if c.status() == "zombie" or "serve()" in " ".join(c.cmdline())]


def on_progress(action, at=1):
    """A log that acts once, when the progress bar gets this far."""
    log, pending = Log(), [action]
    log.progressChanged.connect(lambda done: done >= at and pending and pending.pop()(log))
    return log


@pytest.mark.parametrize(
    ("algorithm", "output", "parameters"),
    [
        ("compare", "REGIONS", {"REGION_COUNT": 6}),
        ("comparetiled", "TILES", {"TILE_SIZE": 700}),
        ("stability", "TABLE", {"TRIALS": 2, "RADII": "2"}),
    ],
)
def test_results_do_not_depend_on_the_workers(monkeypatch, algorithm, output, parameters):
    lake = polygons(shapely.box(385_600, 4_545_000, 385_700, 4_545_100), crs="EPSG:32614", origin=0)

    def scores(count):
        seen = []
        log = on_progress(lambda _: seen.extend(workers()), 80)
        done = run(
            algorithm, output, log=log, **SAMPLE, **parameters, OBSTACLES=lake, WORKERS=count
        )
        return done["SCORE"], done.column(output, "score"), len(seen)

    monkeypatch.setattr("flatnorm.core.studies.regions._BATCH_WORK", 1)
    here = scores(2)
    monkeypatch.setattr(workforce, "SMALL_JOB", 0)
    monkeypatch.setattr("flatnorm.core.studies.whole_and_regions._MOST_SEGMENTS", 0)
    assert [here, scores(1), scores(2)] == [(*here[:2], count) for count in (0, 1, 2)]
    assert not workers()


def test_a_huge_count_of_workers_is_capped(all_jobs_are_large, monkeypatch):
    monkeypatch.setattr(workforce, "cores", lambda: 1)
    seen = []
    log = on_progress(lambda _: seen.extend(workers()), 20)
    run("stability", log=log, **strip(), TRIALS=5, RADII="1", WORKERS=5000)
    assert len(seen) == 2


@pytest.mark.parametrize("count", [1, 2, 3])
def test_every_output_is_the_same_however_the_work_is_shared(monkeypatch, count):
    names = ("CHANGES", "RESIDUAL", "PATCHES", "REGIONS", "REFERENCE_SCORED")

    def outputs():
        done = run("compare", *names, **SAMPLE, WORKERS=count)
        layers = (done.layer(name).getFeatures() for name in names)
        return [[(f.geometry().asWkb(), f.attributes()) for f in layer] for layer in layers]

    here = outputs()
    monkeypatch.setattr(workforce, "SMALL_JOB", 0)
    assert all(here) and outputs() == here


@pytest.mark.parametrize(("count", "processes"), [(1, 1), (2, 1), (3, 2), (4, 2)])
def test_qgis_counts_as_a_worker_where_it_takes_a_share(
    all_jobs_are_large, monkeypatch, count, processes
):
    monkeypatch.setattr(workforce, "cores", lambda: 4)
    seen = []
    run("compare", log=on_progress(lambda _: seen.extend(workers()), 30), **SAMPLE, WORKERS=count)
    assert len(seen) == processes


def test_few_segments_that_cross_often_are_a_large_job():
    along = np.arange(0, 1001, 20)
    tracks = [np.column_stack([along, y]) for y in np.random.default_rng(0).normal(0, 3, (25, 51))]
    seen = []
    log = on_progress(lambda _: seen.extend(workers()), 30)
    run("compare", log=log, **pair([[(0, 0), (1000, 0)]], tracks), WORKERS=2)
    assert len(seen) == 1


def test_a_worker_is_fit_only_once_it_has_loaded_the_native_code():
    with ExitStack() as cleanup:
        runner = workforce.Workforce(cleanup, silent, print).runner(np.inf, 1, 1, False)
        loaded = runner.executor.submit(eval, "set(__import__('sys').modules)").result()
    assert {"scipy.sparse.csgraph", "scipy.spatial"} <= loaded


def test_a_workers_error_keeps_its_details(all_jobs_are_large):
    with pytest.raises(QgsProcessingException, match=r"4 places.*680600"):
        run("areabetween", **strip())


@pytest.mark.parametrize(
    ("cause", "message"), [(signal.SIGKILL, "memory"), (signal.SIGSEGV, "crashed")]
)
def test_a_job_that_ends_every_worker_is_an_error(all_jobs_are_large, monkeypatch, cause, message):
    def deadly(*job):
        return submit(job[0], signal.raise_signal, cause)

    submit = WorkerPool.submit
    monkeypatch.setattr(WorkerPool, "submit", deadly)
    with pytest.raises(QgsProcessingException, match=f"worker process.*{message}"):
        run("stability", **SAMPLE)
    assert not workers()


def test_cancel_does_not_wait_for_a_stuck_worker(all_jobs_are_large):
    def freeze_and_cancel(log):
        assert [worker.suspend() for worker in workers()]
        log.cancel()

    with pytest.raises(QgsProcessingException, match="cancelled"):
        run("stability", log=on_progress(freeze_and_cancel, 5), **SAMPLE)
    assert not workers()


@pytest.mark.skipif(sys.platform != "linux", reason="needs the parent-death signal")
def test_a_busy_worker_dies_with_its_parent():
    script = (
        "import sys, time; from flatnorm.core.parallel.workers import WorkerPool;"
        "pool = WorkerPool(sys.executable, 1); pool.submit(abs, 1).result();"
        "pool.submit(time.sleep, 60); print(flush=True); time.sleep(60)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        (worker,) = workers(parent.pid)
        parent.kill()
    for _ in range(200):
        if not worker.is_running() or worker.status() == "zombie":
            return
        time.sleep(0.05)
    pytest.fail("the worker outlived its parent")


LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@contextmanager
def losing_a_worker():
    """A cluster's address, and a log that kills one of its two workers in mid-run."""
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=2, **LOCAL) as local, Client(local, set_as_default=False) as client:
        victim = next(iter(client.run(os.getpid).values()))
        yield local.scheduler_address, on_progress(lambda _: os.kill(victim, signal.SIGKILL), 30)
        assert victim not in client.run(os.getpid).values()


def test_dask_survives_losing_a_worker(monkeypatch):
    from distributed import LocalCluster

    inputs = pair(street_grid(15), street_grid(15, noise=2)) | {"TILE_SIZE": 300}
    with losing_a_worker() as (address, log):
        done = run("comparetiled", log=log, **inputs, SCHEDULER=address)
        assert done["FLAT_NORM"] == run("comparetiled", **inputs)["FLAT_NORM"]
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0)
    with (
        LocalCluster(n_workers=0, **LOCAL) as idle,
        pytest.raises(QgsProcessingException, match="no workers"),
    ):
        run("comparetiled", **inputs, SCHEDULER=idle.scheduler_address)


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Held, and not listening: every connection is refused.
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(QgsProcessingException, match=f"scheduler at {address}"):
            run("comparetiled", **strip(), SCHEDULER=address)


def test_a_dask_worker_with_another_mesher_draws_a_warning(monkeypatch):
    from distributed import LocalCluster

    pytest.importorskip("triangle")
    with LocalCluster(n_workers=1, **LOCAL) as local:
        monkeypatch.setitem(sys.modules, "maxflow", None)
        for has_triangle in (True, False):
            if not has_triangle:
                monkeypatch.setitem(sys.modules, "triangle", None)
            log = Log()
            run("comparetiled", log=log, **strip(), SCHEDULER=local.scheduler_address)
            assert "".join(log.warnings).count("A Dask worker") == (not has_triangle)


def towns():
    """The inputs of a transfer and of a merge, in many tiles."""
    whole, counts = street_grid(15, noise=2), [[k] for k in range(480)]
    full = layer(whole, fields="field=count:integer", rows=counts)
    part = layer(np.delete(street_grid(15), slice(7, None, 31), axis=0))
    options = {"TILE_SIZE": 400}
    return {
        "transfer": ({"TARGET": part, "SOURCE": full, "FIELDS": ["count"]} | options, "count"),
        "merge": ({"BASE": part, "OTHER": full} | options, "source_id"),
    }


@pytest.mark.parametrize("name", ["transfer", "merge"])
def test_a_lost_worker_s_tile_is_redone(name, all_jobs_are_large):
    inputs, field = towns()[name]
    log = on_progress(lambda _: workers()[0].kill(), 30)
    done = run(name, "OUTPUT", log=log, **inputs, WORKERS=2)
    whole = run(name, "OUTPUT", **inputs | {"TILE_SIZE": 0})
    assert done.column("OUTPUT", field) == whole.column("OUTPUT", field) and not workers()
    assert any("tiles" in line for line in log.info)


def test_a_merge_is_woven_on_though_a_worker_is_lost(all_jobs_are_large, monkeypatch):
    inputs, field = towns()["merge"]
    whole = run("merge", "OUTPUT", **inputs)
    monkeypatch.setattr("flatnorm.core.merging.tiling._LOAD", 1e-6)
    log = on_progress(lambda _: workers()[0].kill(), 55)
    done = run("merge", "OUTPUT", log=log, **inputs, WORKERS=2)
    assert done.column("OUTPUT", field) == whole.column("OUTPUT", field) and not workers()
    assert done["JOIN_COUNT"] == whole["JOIN_COUNT"] > 0


@pytest.mark.parametrize("name", ["transfer", "merge"])
def test_pairing_on_dask_survives_losing_a_worker(name, monkeypatch):
    monkeypatch.setattr("flatnorm.core.merging.tiling._LOAD", 1e-6)
    inputs, field = towns()[name]
    with losing_a_worker() as (address, log):
        done = run(name, "OUTPUT", log=log, **inputs, SCHEDULER=address)
        lines = street_grid(4), street_grid(4, noise=2)
        assert core.match(*lines, tile_size=200, scheduler=address).reference_matched > 0.99
    assert done.column("OUTPUT", field) == run(name, "OUTPUT", **inputs).column("OUTPUT", field)


def test_a_cancel_does_not_wait_for_work_in_a_thread():
    ended, go_on = threading.Event(), threading.Event()

    def work(progress):
        go_on.wait()
        try:
            progress(0.5)
        except CancelledError:
            ended.set()

    def cancel(done):
        raise KeyError

    with pytest.raises(KeyError):
        interruptibly(work, cancel)
    go_on.set()
    assert ended.wait(60) and interruptibly(lambda progress: 7, silent) == 7


@pytest.mark.parametrize("name", ["comparetiled", "match"])
def test_a_layer_is_not_read_for_each_tile(name, monkeypatch):
    reads, records = [], Source._records
    monkeypatch.setattr(Source, "_records", lambda *given: reads.append(1) or records(*given))
    run(name, **pair(street_grid(12), street_grid(12, noise=2)), TILE_SIZE=300)
    assert len(reads) <= 4  # For each layer, its first lines and then the whole.
