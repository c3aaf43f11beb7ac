"""What a worker must show before it gets a job, and what happens when it cannot."""

import os
import sys
import threading
import time
import types
from concurrent.futures import ThreadPoolExecutor

import pytest
from flatnorm.core.parallel.inventory import OPTIONAL, Inventory, take_inventory
from flatnorm.core.parallel.scheduling import Runner
from flatnorm.core.parallel.spare_jobs import SpareJobs
from flatnorm.core.parallel.workers import UnfitError, WorkerPool

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses shell scripts")


def script(tmp_path, first):
    path = tmp_path / "python"
    path.write_text(f'#!/bin/sh\n{first}\nexec "{sys.executable}" "$@"\n')
    path.chmod(0o755)
    return str(path)


def test_jobs_are_accepted_before_a_worker_is_ready(tmp_path):
    gate = tmp_path / "gate"
    os.mkfifo(gate)
    with WorkerPool(script(tmp_path, f'cat "{gate}"'), 1) as pool:
        future = pool.submit(abs, -3)
        assert not future.done()
        gate.write_text("")
        assert future.result() == 3


def test_a_fit_worker_takes_the_share_of_an_unfit_one(tmp_path):
    with WorkerPool(script(tmp_path, f'mkdir "{tmp_path}/first" && exit 1'), 2) as pool:
        assert list(pool.map(abs, range(-20, 0))) == list(range(20, 0, -1))


def test_a_worker_goes_without_what_its_parent_lacks(monkeypatch):
    for name in OPTIONAL:
        monkeypatch.setitem(sys.modules, name, None)
    with WorkerPool(sys.executable, 1) as pool:
        assert set(pool.submit(take_inventory).result().faults) == set(OPTIONAL)


def test_a_worker_imports_what_is_needed_and_no_more():
    loaded = "set(__import__('sys').modules)"
    with WorkerPool(
        sys.executable, 1, modules=["flatnorm.core.geometry.hausdorff_distance"]
    ) as pool:
        modules = pool.submit(eval, loaded).result()
    assert "flatnorm.core.geometry.hausdorff_distance" in modules
    assert modules.isdisjoint(
        {"flatnorm.core.pipeline.functions", "networkx", "matplotlib", "qgis"}
    )


def test_a_worker_that_cannot_import_what_is_needed_gets_no_job(tmp_path):
    with WorkerPool(sys.executable, 1, modules=["only_here"]) as pool:
        error = pool.submit(os.mkdir, tmp_path / "ran").exception()
    assert isinstance(error, UnfitError) and "only_here" in str(error)
    assert not (tmp_path / "ran").exists()


def test_a_job_that_only_the_parent_can_import_runs_there(monkeypatch):
    def where(ballast, progress):
        return os.getpid()

    where.__module__, where.__qualname__ = "only_here", "where"
    monkeypatch.setitem(sys.modules, "only_here", types.SimpleNamespace(where=where))
    causes = []
    with WorkerPool(sys.executable, 1) as pool:
        runner = Runner(executor=pool, unfit=causes.append).stage(0, 1)
        assert runner.call(where, bytes(1_000_000)) == os.getpid()
        assert list(runner.map(where, [(0,), (1,)], 2)) == [os.getpid()] * 2
        assert pool.submit(os.getpid).result() != os.getpid()
    assert causes == ["No module named 'only_here'"] * 3


def test_every_difference_is_put_in_words():
    ours = Inventory({"a": "1", "b": "1", "d": "1"}, {"c": "absent", "e": "absent"})
    theirs = Inventory({"a": "2", "c": "3", "d": "1"}, {"b": "unsigned", "e": "broken"})
    assert ours.differences(theirs, tuple("abcde")) == [
        "it has a 2, against 1 here",
        "it cannot import b (unsigned)",
        "it has c 3, against none here",
    ]


def test_an_offered_job_waits_for_all_the_others(tmp_path):
    gate = tmp_path / "gate"
    os.mkfifo(gate)
    with WorkerPool(script(tmp_path, f'cat "{gate}"'), 1) as pool:
        spare, usual = pool.offer(time.monotonic_ns), pool.submit(time.monotonic_ns)
        gate.write_text("")
        assert usual.result() < spare.result()


def test_the_caller_does_the_spare_jobs_that_no_worker_has_drawn(tmp_path):
    never_ready = script(tmp_path, "exec sleep 60")
    with WorkerPool(never_ready, 1) as pool:
        spare = SpareJobs(Runner(executor=pool))
        results = spare.add(getattr, 2, "real"), spare.add(getattr, 3j, "imag")
        spare.offer()
        assert [result() for result in results] == [2, 3]


@pytest.mark.parametrize("alongside", [True, False])
def test_a_wait_is_spent_on_spare_jobs_if_the_caller_may_work_alongside(alongside):
    done, job_done = [], threading.Event()
    with ThreadPoolExecutor() as executor:
        runner = Runner(executor=executor, alongside=alongside)
        spare = SpareJobs(runner)
        result = spare.add(lambda _: done.append("chore") or job_done.set() or 7)
        spare.filling(runner).call(lambda _: alongside and job_done.wait(60))
        assert done == ["chore"] * alongside
        assert (result(), result(), done) == (7, 7, ["chore"])


@pytest.mark.parametrize("alongside", [True, False])
def test_jobs_start_at_once_only_if_the_caller_may_work_alongside(alongside):
    started = []

    class Noting(ThreadPoolExecutor):
        def submit(self, *job):
            started.append(job)
            return super().submit(*job)

    with Noting() as executor:
        runner = Runner(executor=executor, alongside=alongside)
        one, many = runner.start(getattr, 2, "real"), runner.map(getattr, [(3j, "imag")], 1)
        assert len(started) == 2 * alongside
        assert [one(), *many] == [2, 3]


def test_other_work_is_done_only_while_a_worker_has_no_job():
    gates, results, looks, idled = [threading.Event() for _ in range(4)], [], [], set()

    def progress(done):
        """Each job ends only when it has been waited for a few times."""
        looks.append(len(results))
        if looks.count(len(results)) > 6:
            gates[len(results)].set()

    def idle(done):
        idled.add(len(results))

    with ThreadPoolExecutor(2) as pool:
        runner = Runner(progress, pool, 2, idle=idle)
        for result in runner.map(lambda gate, _: gate.wait(60), zip(gates), 4):
            results.append(result)
    assert idled == {3} and results == [True] * 4
