"""Runs go on working after the thread of an earlier one has ended."""

import threading
import time
from contextlib import contextmanager

import pytest
from layers import Log, run
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform
from shapes import ROOT

FILES = ROOT / "tests" / "files"
INPUTS = {"REFERENCE": str(FILES / "clean.geojson"), "CANDIDATE": str(FILES / "tracks.gpx")}


@contextmanager
def idle_thread(work, common=()):
    """A thread that is first to make each uncommon CRS, and then idles. Gives its end."""
    QgsCoordinateReferenceSystem.invalidateCache()
    QgsCoordinateTransform.invalidateCache()
    for name in common:
        QgsCoordinateReferenceSystem(name).toWkt()
    worked, retire = threading.Event(), threading.Event()

    def live():
        try:
            work()
        finally:
            worked.set()
        retire.wait()

    def end():
        retire.set()
        thread.join()
        time.sleep(0.1)  # QGIS frees a thread's PROJ objects after Python has let go of it.

    thread = threading.Thread(target=live)
    thread.start()
    worked.wait()
    try:
        yield end
    finally:
        end()
        QgsCoordinateReferenceSystem.invalidateCache()
        QgsCoordinateTransform.invalidateCache()


def score(log=None, **parameters):
    return run("compare", "CANDIDATE_SCORED", **INPUTS, **parameters, log=log)["SCORE"]


@pytest.mark.parametrize("parameters", [{}, {"MEASURE_CRS": "EPSG:25833"}])
def test_after_a_thread_has_ended(parameters):
    with idle_thread(lambda: score(**parameters)) as end:
        before = score(**parameters)
        end()
        assert score(**parameters) == before == pytest.approx(0.048, abs=5e-4)


def test_a_run_puts_its_outputs_on_the_map_again():
    with idle_thread(score) as end:
        score()
        end()
        done = run("compare", "RESIDUAL", **INPUTS)
        assert "WGS" in done.layer("RESIDUAL").crs().toWkt()


def test_only_the_measuring_plane_was_the_threads():
    """As in the desktop, where the main thread has made the common systems."""
    with idle_thread(score, common=("EPSG:4326",)) as end:
        before = score()
        end()
        assert score() == before


def test_a_thread_that_ends_during_a_run():
    with idle_thread(score) as end:

        class Ending(Log):
            def pushInfo(self, text):
                if text.startswith("Measuring in"):
                    end()

        assert score(Ending()) == pytest.approx(0.048, abs=5e-4)
