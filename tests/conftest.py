import gc
import os
import sys
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

CORE = Path(__file__).resolve().parent / "core"
#: Folders of the core whose code never asks for a mesh.
MESHLESS = {"alignment", "flow", "geometry", "homology", "parallel", "routing"}


def pytest_generate_tests(metafunc):
    """Run the core's tests on SciPy's mesher as well, where Triangle is installed."""
    path = Path(metafunc.module.__file__).resolve()
    if CORE in path.parents and path.parent.name not in MESHLESS:
        from flatnorm.core.meshing.mesh import mesher_name

        metafunc.parametrize("mesher", sorted({mesher_name(), "SciPy"}), indirect=True)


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
    gc.collect()
    qgis_app.processingRegistry().removeProvider("flatnorm")


def pytest_sessionfinish(session, exitstatus):
    session.config.exit_status = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    """Leave with the tests' own status, without PyQt's last clean-up.

    That deletes any layer that a test still holds, after pytest-qgis has shut GDAL down, and so
    crashes. The plugin's own way out is tested in processes of its own.
    """
    if "qgis.core" in sys.modules and hasattr(config, "exit_status"):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(config.exit_status)
