"""Life without a package, or with an odd version of it."""

import sys
import types

import pytest
from flatnorm.plugin.packages import advice, dependencies
from layers import run, strip
from qgis.core import QgsProcessingException


def having(monkeypatch, name, version):
    monkeypatch.setitem(sys.modules, name, types.SimpleNamespace(__version__=version))


@pytest.mark.parametrize(
    ("platform", "flatpak", "command"),
    [
        ("linux", "", "--target"),
        ("linux", "org.qgis.qgis", "flatpak run --command=.* org.qgis.qgis .* --user"),
        ("win32", "", "OSGeo4W"),
        ("darwin", "", "PYTHONHOME=.*--target"),
    ],
)
def test_a_missing_package_is_named(monkeypatch, platform, flatpak, command):
    inputs = strip()
    monkeypatch.setitem(sys.modules, "scipy", None)
    monkeypatch.setattr(advice, "sys", types.SimpleNamespace(platform=platform))
    if flatpak:
        monkeypatch.setenv("FLATPAK_ID", flatpak)
    expected = f'(?s)scipy.*not installed.*Install Missing.*{command}.*"numpy==.*"scipy>=1.9"'
    with pytest.raises(QgsProcessingException, match=expected):
        run("compare", **inputs)


def test_no_algorithm_needs_an_optional_package(monkeypatch):
    for name in ("triangle", "maxflow", "networkx", "distributed"):
        monkeypatch.setitem(sys.modules, name, None)
    done = run("compare", **strip())
    assert done["FLAT_NORM"] == pytest.approx(72)
    assert done.log.info.count("Mesher: SciPy. Solver: SciPy.") == 1


def test_the_log_names_the_speed_ups_where_they_are_used():
    pytest.importorskip("triangle")
    pytest.importorskip("maxflow")
    assert "Mesher: Triangle. Solver: PyMaxflow." in run("compare", **strip()).log.info
    assert "Mesher" not in "".join(run("hausdorff", **strip()).log.info)


def test_only_a_report_needs_matplotlib(monkeypatch, tmp_path):
    having(monkeypatch, "matplotlib", "2.2.5")
    assert run("compare", **strip())["FLAT_NORM"] == pytest.approx(72)
    with pytest.raises(QgsProcessingException, match=r"matplotlib 3\.6 or newer \(found 2\.2\.5\)"):
        run("compare", **strip(), REPORT=str(tmp_path / "report.html"))


@pytest.mark.parametrize(
    ("version", "accepted"),
    [
        ("1.8.0", False),
        ("1.8.1+dfsg9", False),
        ("0.19.1", False),
        ("1.9", True),
        ("1.10.0rc1", True),
        ("2", True),
        ("0+unknown", True),
        ("0+untagged.1.g8f3", True),
        ("0.0.0", True),
        ("unknown", True),
    ],
)
def test_only_a_version_known_to_be_old_is_refused(monkeypatch, version, accepted):
    having(monkeypatch, "scipy", version)
    assert (not dependencies.find_missing(["scipy"])) == accepted


def test_a_package_that_is_installed_over_a_loaded_one_asks_for_a_restart(monkeypatch, tmp_path):
    having(monkeypatch, "scipy", "1.8.0")
    monkeypatch.setattr(dependencies, "private_folder", lambda: tmp_path)
    assert "Restart" not in advice.advice(dependencies.find_missing(["scipy"]))
    (tmp_path / "scipy-1.10.1.dist-info").mkdir()
    (tmp_path / "scipy-1.10.1.dist-info" / "METADATA").write_text("Name: scipy\nVersion: 1.10.1")
    monkeypatch.syspath_prepend(tmp_path)
    assert advice.advice(dependencies.find_missing(["scipy"])).endswith("Restart QGIS to use them.")
