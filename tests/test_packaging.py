"""Each way to get the plugin or the library, tried outside the checkout."""

import configparser
import json
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
import shapely
from flatnorm.plugin.packages.dependencies import MINIMUM
from flatnorm.scripts import make_sample
from flatnorm.scripts.fresh_profile import Profile
from flatnorm.scripts.package import build_zip
from layers import SAMPLE, polygons, run
from shapes import ROOT
from to_disk import saved


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree, committed to a repository of its own."""
    folder = tmp_path_factory.mktemp("source") / "repository"
    shutil.copytree(
        ROOT, folder, ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info")
    )
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Test"]):
        subprocess.run(["git", *command], cwd=folder, check=True)
    return folder


def score_in(profile, algorithm="compare", **more):
    arguments = (f"{name}={value}" for name, value in (SAMPLE | more).items())
    done = profile.process("--json", "run", f"flatnorm:{algorithm}", "--", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["results"]["SCORE"]


def test_the_zip_follows_the_repositorys_rules(tmp_path):
    with zipfile.ZipFile(build_zip(tmp_path)) as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("flatnorm/metadata.txt").decode())
    general, project = metadata["general"], (ROOT / "pyproject.toml").read_text()
    assert all(name.startswith("flatnorm/") for name in names)
    assert not [
        name for name in names if re.search(r"/\.|__pycache__|tests|scripts|\.(so|pyc|dll)$", name)
    ]
    assert {"flatnorm/LICENSE", "flatnorm/__init__.py", f"flatnorm/{general['icon']}"} <= set(names)
    assert all(
        general[key] for key in ("name", "qgisMinimumVersion", "description", "about", "author")
    )
    assert "supportsQt6" not in general  # Deprecated: qgisMaximumVersion says as much.
    assert f'version = "{general["version"]}"' in project
    for package, version in MINIMUM.items():
        assert package.lower() in general["about"].lower()
        assert re.search(f'"{package}>={version}[";]', project) or package == "matplotlib"


def test_the_zip_runs_in_a_fresh_profile(tmp_path):
    score = score_in(Profile(tmp_path).install_zip(), RESIDUAL=tmp_path / "out.gpkg")
    assert score == pytest.approx(run("compare", **SAMPLE)["SCORE"])


def test_the_zip_runs_on_the_systems_packages_alone(tmp_path):
    """Without this environment's wheels: no speed-ups, and versions such as ``0+unknown``."""
    probe = ["/usr/bin/python3", "-Ic", "from shapely import to_wkb"]
    if subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("this QGIS has no Shapely 2 of its own")
    profile = Profile(tmp_path, packages=False).install_zip()
    score = score_in(profile, REPORT=tmp_path / "report.html")
    assert score == pytest.approx(run("compare", **SAMPLE)["SCORE"], abs=5e-4)


@pytest.mark.parametrize("shapely_first", [False, True])
def test_a_clone_of_any_name_runs_with_workers(tmp_path, repository, shapely_first):
    """If another plugin imported Shapely first, it is bound to QGIS's GEOS."""
    profile = Profile(tmp_path).enable("flat-norm-main")
    clone = profile.plugins / "flat-norm-main"
    subprocess.run(["git", "clone", "-q", repository, clone], check=True)
    if shapely_first:
        (clone / "__init__.py").write_text("import shapely\n" + (clone / "__init__.py").read_text())
    lake = polygons(shapely.box(385_600, 4_545_000, 385_700, 4_545_100), crs="EPSG:32614", origin=0)
    more = {
        "OBSTACLES": saved(lake, tmp_path / "lake.gpkg"),
        "REGION_SIZE": 50,
        "REGION_COUNT": 110,
    }
    score = score_in(
        profile, **more, PATCHES=tmp_path / "out.gpkg", REPORT=tmp_path / "report.html"
    )
    assert score == pytest.approx(run("compare", **SAMPLE, **more)["SCORE"])


@pytest.mark.parametrize("through", ["wheel", "git"])
def test_the_library_installs_and_runs_without_qgis(tmp_path, repository, through):
    pip, source = [sys.executable, "-m", "pip", "-q"], f"git+file://{repository}"
    if through == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, repository], check=True)
        (source,) = tmp_path.glob("*.whl")
    subprocess.run(
        [*pip, "install", "--no-deps", "--target", tmp_path / "site", source], check=True
    )
    script = (
        "import sys; sys.modules['qgis'] = None; from flatnorm import core; print(core.__file__);"
        "print(core.compare([(0, 0), (100, 0)], [(0, 4), (100, 4)]).flat_norm)"
    )
    path, value = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path / "site", text=True
    ).splitlines()
    assert path.startswith(str(tmp_path)) and float(value) == pytest.approx(24)


def test_the_sample_is_what_its_script_makes(tmp_path):
    make_sample.main(tmp_path)
    for name in ("reference.geojson", "candidate.geojson"):
        assert (tmp_path / name).read_text() == (ROOT / "resources" / "sample" / name).read_text()
