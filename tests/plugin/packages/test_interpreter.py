"""Mock layouts of the installers, with this machine's Python standing in for theirs."""

import os
import sys
import types

import pytest
from flatnorm.core.parallel import workers
from flatnorm.plugin.packages import installer, interpreter
from flatnorm.plugin.running import workforce
from layers import SAMPLE, Log, run, strip
from mock_index import only_index, serving, wheel

REAL = interpreter.find_python()
NAME = "python{}.{}".format(*sys.version_info)
BUNDLE = "My Apps/QGIS 4.app/Contents"
#: The platform, Python's prefix, ``sys.executable``, the interpreter, and programs that are not it.
LAYOUTS = {
    "windows": (
        "win32",
        "Program Files/QGIS/apps/Python3",
        "Program Files/QGIS/bin/qgis-bin.exe",
        "Program Files/QGIS/apps/Python3/python.exe",
        ["Program Files/QGIS/bin/python.exe"],
    ),
    "macos": (
        "darwin",
        f"{BUNDLE}/Frameworks",
        f"{BUNDLE}/MacOS/QGIS",
        f"{BUNDLE}/MacOS/{NAME}",
        [f"{BUNDLE}/MacOS/python"],
    ),
    "macos, qgis_process": (
        "darwin",
        f"{BUNDLE}/Frameworks",
        f"{BUNDLE}/MacOS/qgis_process.app/Contents/MacOS/qgis_process",
        f"{BUNDLE}/MacOS/{NAME}",
        [f"{BUNDLE}/MacOS/python"],
    ),
    "older macos": (
        "darwin",
        f"{BUNDLE}/MacOS",
        f"{BUNDLE}/MacOS/QGIS",
        f"{BUNDLE}/MacOS/bin/{NAME}",
        [],
    ),
    "flatpak": ("linux", "usr", "app/bin/qgis", f"usr/bin/{NAME}", ["app/bin/python3"]),
}
ALONE = "so it runs inside QGIS"


def program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


@pytest.fixture(params=LAYOUTS)
def python(request, monkeypatch, tmp_path):
    """The layout's interpreter. As on macOS, it starts only if it is told where its library is."""
    platform, prefix, executable, python, others = LAYOUTS[request.param]
    prefix, python = tmp_path / prefix, tmp_path / python
    for other in (executable, *others):
        program(tmp_path / other, "exit 1")
    program(
        python,
        f'[ "$PYTHONHOME" = "{prefix}" ] || exit 1\necho >>"{tmp_path}/starts"\n'
        f'unset PYTHONHOME\nexec "{REAL}" "$@"',
    )
    mock = types.SimpleNamespace(
        platform=platform,
        version_info=sys.version_info,
        executable=str(tmp_path / executable),
        base_prefix=str(prefix),
        base_exec_prefix=str(prefix),
    )
    monkeypatch.setattr(interpreter, "sys", mock)
    monkeypatch.setattr(workforce, "SMALL_JOB", 0)
    return python


def compare():
    """The log of a run whose result is right."""
    log = Log()
    assert run("compare", log=log, **strip(), WORKERS=1)["FLAT_NORM"] == pytest.approx(72)
    return "\n".join(log.info)


def test_workers_start(python, tmp_path):
    assert interpreter.find_python() == str(python)
    assert ALONE not in compare() and (tmp_path / "starts").read_text() == "\n"


@pytest.mark.parametrize("python", ["windows", "macos", "flatpak"], indirect=True)
def test_pip_starts(python, monkeypatch, tmp_path):
    monkeypatch.setattr(installer, "private_folder", lambda: tmp_path / "packages")
    with serving(wheel("plain", "1.0")) as index:
        monkeypatch.setattr(os, "environ", only_index(os.environ, index.port))
        installer.install(["plain"])
    assert (tmp_path / "packages" / "plain").is_dir() and (tmp_path / "starts").exists()


def test_without_its_interpreter_no_other_program_is_taken(python):
    python.unlink()
    assert f"{ALONE}: QGIS's Python interpreter was not found" in compare()


@pytest.mark.parametrize("python", ["macos"], indirect=True)
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 'Fatal Python error: no encodings' >&2; echo Thread >&2; exit 1", "no encodings"),
        ("echo 'Welcome to QGIS'", "it did not answer"),
        ("exec sleep 600", "it did not answer"),
    ],
)
def test_an_interpreter_that_does_not_start(python, monkeypatch, script, cause):
    monkeypatch.setattr(workers, "START_SECONDS", 3)
    program(python, script)
    log = compare()
    assert log.count(ALONE) == 1 and cause in log


@pytest.mark.parametrize("python", ["windows", "macos", "flatpak"], indirect=True)
@pytest.mark.parametrize("package", ["shapely", "triangle"])
def test_a_worker_that_cannot_load_what_qgis_can(python, monkeypatch, tmp_path, package):
    """As when macOS refuses a binary from pip. The other mesher would give another score."""
    pytest.importorskip(package)
    parameters = SAMPLE | {"TILE_SIZE": 1500, "WORKERS": 2}
    with monkeypatch.context() as patch:
        patch.setattr(workforce, "SMALL_JOB", float("inf"))
        expected = run("comparetiled", **parameters)["SCORE"]
    # QGIS has imported the real one already.
    (tmp_path / "unsigned").mkdir()
    (tmp_path / "unsigned" / f"{package}.py").write_text("raise ImportError('bad code signature')")
    monkeypatch.syspath_prepend(tmp_path / "unsigned")
    log = Log()
    assert run("comparetiled", log=log, **parameters)["SCORE"] == expected
    (line,) = (line for line in log.info if ALONE in line)
    assert "bad code signature" in line
