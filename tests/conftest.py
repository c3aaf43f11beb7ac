import gc
import os
import sys
from contextlib import suppress
from inspect import CO_GENERATOR
from pathlib import Path
from types import TracebackType

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The many programs that the tests start share one cache of bytecode, even where Python writes none.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

CORE = Path(__file__).resolve().parent / "core"
#: Folders of the core whose own code never asks for a mesh.
MESHLESS = {"alignment", "flow", "geometry", "homology", "library", "parallel", "routing"}


def pytest_generate_tests(metafunc):
    """Run the core's tests on SciPy's mesher as well, where Triangle is installed."""
    path = Path(metafunc.module.__file__).resolve()
    if CORE in path.parents and path.parent.name not in MESHLESS:
        from flatnorm.core.meshing.mesh import mesher_name

        metafunc.parametrize("mesher", sorted({mesher_name(), "SciPy"}), indirect=True)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """``make check`` leaves out the second mesher and the real cities."""
    from shapes import needs_shared

    for item in items:
        if "SciPy" in item.name or needs_shared.mark in item.iter_markers():
            item.add_marker("slow")
    # Thousands of tests, and all that they import, would be walked at each collection of garbage.
    gc.freeze()


@pytest.fixture(autouse=True)
def mesher(request, monkeypatch):
    name = getattr(request, "param", None)
    if name == "SciPy":
        monkeypatch.setitem(sys.modules, "triangle", None)
    return name


@pytest.fixture(scope="session", autouse=True)
def provider(qgis_app, qgis_processing):
    from flatnorm.plugin.provider import FlatNormProvider
    from processing.gui import Postprocessing

    # QGIS 3.44 would ask pytest-qgis's stand-in for a layer tree view, which it does not have.
    Postprocessing.iface = None
    provider = FlatNormProvider()
    qgis_app.processingRegistry().addProvider(provider)
    yield provider
    release_failed_runs()
    gc.collect()
    qgis_app.processingRegistry().removeProvider("flatnorm")


def release_failed_runs():
    """QGIS keeps the traceback of each failed run for ever, and with it the test's own layers.

    PyQt would delete those after GDAL has shut down, and crash.
    """
    for traceback in [x for x in gc.get_objects() if type(x) is TracebackType]:
        frame = traceback.tb_frame
        while frame is not None and not frame.f_code.co_flags & CO_GENERATOR:
            with suppress(RuntimeError):  # It is still running.
                frame.clear()
            frame = frame.f_back


@pytest.fixture
def held_open(monkeypatch, tmp_path):
    """Imposes Windows's rules. Paths added to it count as open in another program."""
    from windows import impose_rules

    yield impose_rules(monkeypatch, tmp_path)
    assert not list(tmp_path.rglob(".flatnorm-*"))


@pytest.fixture(scope="session")
def cluster():
    import postgis

    if postgis.programs() is None and not os.environ.get("CI"):
        pytest.skip("PostgreSQL is not installed")
    with postgis.cluster() as first:
        yield first


@pytest.fixture
def database(cluster, qgis_new_project):
    return cluster.another()
