"""Installing missing packages with pip, into the profile and nowhere else."""

from __future__ import annotations

import importlib.util
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Callable

from ..about import tr
from .dependencies import private_folder
from .interpreter import find_python


class InstallError(Exception):
    """Nothing was installed; the message says why."""


def install(requirements: Sequence[str], cancelled: Callable[[], bool] = lambda: False) -> None:
    """Install all of the requirements, or leave the profile as it was."""
    import numpy

    python = find_python()
    if python is None:
        raise InstallError(tr("QGIS's Python interpreter was not found, so pip cannot run."))
    if importlib.util.find_spec("pip") is None:
        raise InstallError(
            tr("QGIS's Python has no pip. On Debian or Ubuntu, run: sudo apt install python3-pip")
        )
    folder = private_folder()
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            staging = Path(scratch, "packages")
            # --target works on an externally managed Python. The pin makes pip choose builds that
            # suit QGIS's NumPy; the copy of NumPy that it fetches is thrown away.
            command = [python, "-m", "pip", "install", "--target", str(staging), "--no-user"]
            command += ["--only-binary", ":all:", "--no-input", "--disable-pip-version-check"]
            command += ["--retries", "1", "--timeout", "20", f"numpy=={numpy.__version__}"]
            _run([*command, *requirements], scratch, cancelled)
            _move(staging, folder, Path(scratch))
    except OSError as error:
        raise InstallError(str(error)) from error


def _run(command: list[str], folder: str, cancelled: Callable[[], bool]) -> None:
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        while True:
            try:
                output = process.communicate(timeout=0.2)[0].decode(errors="replace")
                break
            except subprocess.TimeoutExpired:
                if cancelled():
                    process.kill()
                    raise InstallError(tr("The installation was cancelled.")) from None
    if process.returncode:
        raise InstallError(
            tr("pip could not fetch the packages. Check the internet connection. It said:")
            + "\n"
            + "\n".join(output.strip().splitlines()[-3:])
        )


def _move(staging: Path, folder: Path, trash: Path) -> None:
    folder.mkdir(exist_ok=True)
    for item in staging.iterdir():
        if item.name == "bin" or item.name.lower().startswith("numpy"):
            continue
        stale = [folder / item.name]
        if item.suffix == ".dist-info":
            stale = list(folder.glob(item.name.partition("-")[0] + "-*.dist-info"))
        for old in stale:
            if old.exists():
                shutil.move(str(old), str(trash))
        shutil.move(str(item), str(folder))
