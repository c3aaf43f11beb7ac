"""The offer to install, in the real desktop. Screenshots are left in the test's folder."""

import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy
import pytest
from desktop.launch import launch
from flatnorm.plugin.desktop import install_action
from flatnorm.plugin.packages import installer
from flatnorm.plugin.packages.dependencies import Missing
from mock_index import only_index, serving, wheel

STORY = Path(__file__).with_name("story_of_an_install.py")


def test_a_stock_qgis_gets_its_packages(tmp_path, monkeypatch):
    probe = ["/usr/bin/python3", "-Ic", "from shapely import to_wkb"]
    if subprocess.run(probe, capture_output=True).returncode == 0:
        pytest.skip("this QGIS already has Shapely 2")
    monkeypatch.setenv("FLATNORM_STORY", "on_a_stock_qgis")
    seen = launch(tmp_path, STORY, False)
    offer, _, failure, again, success = seen["boxes"]
    assert "shapely 2.0 or newer" in offer and "triangle" in offer and again == offer
    assert seen["tasks after no"] == 0
    assert "shapely 2.0" in seen["log before"] and "Traceback" not in seen["log before"]
    assert failure.startswith("Nothing was installed") and "no-index" in failure
    assert "Flat Norm is ready" in success
    assert "Execution completed" in seen["log"] and seen["numpy"] == numpy.__file__
    assert not list(tmp_path.glob("profiles/default/flatnorm/*/numpy*"))


def test_the_installers_packages_are_enough(tmp_path, monkeypatch):
    monkeypatch.setenv("FLATNORM_STORY", "as_the_installers_ship_it")
    with serving(wheel("PyMaxflow", "1.3.2", module="maxflow")) as index:
        monkeypatch.setattr(os, "environ", only_index(os.environ, index.port))
        seen = launch(tmp_path, STORY)
    assert seen["asked before the first map"] == 0 and "Execution completed" in seen["log"]
    question, outcome = seen["boxes"]
    assert question.startswith("Flat Norm has all the packages that it needs")
    assert outcome.startswith("Installed: PyMaxflow. Flat Norm is ready.")
    assert "triangle, which is optional, was left out. triangle>=20220202 has no wheel" in outcome


def test_speed_ups_without_wheels_do_not_fail_what_is_needed(tmp_path, monkeypatch):
    monkeypatch.setattr(installer, "private_folder", lambda: tmp_path / "packages")
    needed, *speed_ups = (Missing(name, "") for name in ("shapely", "triangle", "PyMaxflow"))
    order = install_action._Order([needed], speed_ups, None)
    with serving(wheel("shapely", "2.1")) as index:
        monkeypatch.setattr(os, "environ", only_index(os.environ, index.port))
        order.fetch(SimpleNamespace(isCanceled=lambda: False, setProgress=lambda _: None))
    assert order.installed == ["shapely"] and (tmp_path / "packages" / "shapely").is_dir()
    assert ["has no wheel" in failure for failure in order.failures] == [True, True]
