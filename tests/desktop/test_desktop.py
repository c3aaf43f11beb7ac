"""The real desktop, under Xvfb. Screenshots are left in the test's temporary folder."""

import json
import re
import subprocess
from pathlib import Path

import numpy
import pytest
from flatnorm.scripts.fresh_profile import Profile


def drive(folder, story, packages):
    profile = Profile(folder, packages).install_zip().enable("nothing")
    environment = profile.environment | {
        "QT_QPA_PLATFORM": "xcb",
        "FLATNORM_DESKTOP": str(folder),
        "FLATNORM_STORY": story,
    }
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1600x1000x24",
        "timeout",
        "-s",
        "KILL",
        "600",
        "qgis",
    ]
    command += ["--nologo", "--noversioncheck", "--profiles-path", str(folder)]
    command += ["--code", str(Path(__file__).with_name("drive.py"))]
    subprocess.run(command, env=environment, cwd=folder, check=True)
    seen = json.loads((folder / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    assert len(seen["algorithms"]) == 10
    assert not {"scipy", "shapely", "triangle", "networkx", "matplotlib"} & {
        *seen["imported at start"]
    }
    return seen


def test_from_enabling_to_reloading(tmp_path):
    seen = drive(tmp_path, "use", packages=True)
    assert seen["in the background"] and "Traceback" not in seen["log"]
    subject = "(Sample reference vs <b>Survey</b>)"
    assert seen["layers"] == [
        [f"Differences {subject}", "categorizedSymbol"],
        [f"Gaps {subject}", "categorizedSymbol"],
        [f"Regions {subject}", "graduatedSymbol"],
        ["<b>Survey</b>", "singleSymbol"],
        ["Sample reference", "singleSymbol"],
    ]
    score = f"{seen['after reload']:.3f}"
    assert f"the score is {score}" in seen["log"]
    assert re.findall(r"the score is ([\d.]+)", seen["batch log"]) == ["0.000", score]
    assert seen["layers after cancel"] == 5 and seen["after unload"] == []


def test_a_stock_qgis_gets_its_packages(tmp_path):
    if (
        subprocess.run(
            ["/usr/bin/python3", "-Ic", "import triangle"], capture_output=True
        ).returncode
        == 0
    ):
        pytest.skip("this QGIS already has triangle")
    seen = drive(tmp_path, "install", packages=False)
    assert "triangle" in seen["log before"] and "Traceback" not in seen["log before"]
    assert seen["tasks after no"] == 0 and "Flat Norm is ready" in seen["messages"][-1]
    assert "the score is 0.1" in seen["log"] and seen["numpy"] == numpy.__file__
    assert not list(tmp_path.glob("profiles/default/flatnorm/*/numpy*"))
