"""Installing missing packages with pip, into the profile and nowhere else."""

from __future__ import annotations

import shutil
import subprocess  # nosec B404 # Runs only QGIS's own Python, without a shell.
import zipfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Callable

from ..about import tr
from ..folders import folder_beside
from .dependencies import numpy_version, private_folder
from .diagnosis import diagnose
from .interpreter import find_python, python_environment
from .proxy import Proxy

#: ``--target`` works on an externally managed Python. Only ``-vv`` tells why an index failed.
_PIP = ("-m", "pip", "install", "-vv", "--no-user", "--only-binary", ":all:", "--no-input")
_PATIENCE = ("--retries", "1", "--timeout", "20", "--disable-pip-version-check")
_POLL_SECONDS = 0.2


class InstallError(Exception):
    """Nothing was installed; the message says why."""


def install(
    requirements: Sequence[str],
    cancelled: Callable[[], bool] = lambda: False,
    proxy: Proxy | None = None,
) -> None:
    """Install all of the requirements, or leave the profile as it was."""
    python = find_python()
    if python is None:
        raise InstallError(tr("QGIS's Python interpreter was not found, so pip cannot run."))
    folder = private_folder()
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as cleanup:
            scratch = str(folder_beside(folder))
            cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
            staging = Path(scratch, "packages")
            command = [python, *_PIP, *_PATIENCE, "--target", str(staging)]
            _run([*command, _stand_in_for_numpy(scratch), *requirements], scratch, cancelled, proxy)
            _move(staging, folder, Path(scratch))
    except OSError as error:
        raise InstallError(str(error)) from error


def _stand_in_for_numpy(folder: str) -> str:
    """An empty wheel with the version of QGIS's NumPy.

    It makes pip choose builds that suit that version, and fetch no NumPy: where QGIS's was built
    from source, as in Flatpak, there is no wheel of it.
    """
    version = numpy_version()
    name = f"numpy-{version}-py3-none-any.whl"
    files = {
        "METADATA": f"Metadata-Version: 2.1\nName: numpy\nVersion: {version}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    with zipfile.ZipFile(Path(folder, name), "w") as wheel:
        for file, text in files.items():
            wheel.writestr(f"numpy-{version}.dist-info/{file}", text)
    return name


def _run(
    command: list[str], folder: str, cancelled: Callable[[], bool], proxy: Proxy | None
) -> None:
    # Wide, so that pip breaks no line of its explanation.
    environment = python_environment() | {"PYTHONIOENCODING": "utf-8", "COLUMNS": "1000"}
    with subprocess.Popen(  # nosec B603 # The requirements are from our own list.
        command,
        cwd=folder,
        env=proxy.apply(environment) if proxy else environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        while True:
            try:
                output = process.communicate(timeout=_POLL_SECONDS)[0].decode(errors="replace")
                break
            except subprocess.TimeoutExpired:
                if cancelled():
                    process.kill()
                    raise InstallError(tr("The installation was cancelled.")) from None
    if process.returncode:
        raise InstallError(diagnose(output, proxy))


def _move(staging: Path, folder: Path, trash: Path) -> None:
    folder.mkdir(exist_ok=True)
    for item in staging.iterdir():
        if item.name == "bin" or item.name.startswith("numpy-"):
            continue
        stale = [folder / item.name]
        if item.suffix == ".dist-info":
            stale = list(folder.glob(item.name.partition("-")[0] + "-*.dist-info"))
        for old in stale:
            if old.exists():
                shutil.move(str(old), str(trash))
        shutil.move(str(item), str(folder))
