"""Finding the Python that QGIS runs on, as a program of its own."""

from __future__ import annotations

import os
import sys
from pathlib import Path


def find_python() -> str | None:
    """``sys.executable`` will not do: it is QGIS itself, or whichever Python is first on PATH.

    Start the program with ``python_environment``.
    """
    name = "python{}.{}".format(*sys.version_info)
    prefix = Path(sys.base_exec_prefix)
    if sys.platform == "win32":
        candidates = [prefix / "python.exe", prefix / "python3.exe"]
    else:
        candidates = [prefix / "bin" / name]
    if sys.platform == "darwin":
        # Never the bundle's `python` script: in older builds it fails on a path with a space.
        folders = [folder / "MacOS" for folder in prefix.parents if folder.name == "Contents"]
        for folder in (*folders, Path(sys.executable or prefix).parent):
            candidates += [folder / name, folder / "bin" / name]
    for path in candidates:
        if path.is_file() and os.access(path, os.X_OK):
            return str(path)
    return None


def python_home() -> str:
    """Where QGIS's standard library is, in the form of ``PYTHONHOME``."""
    return os.pathsep.join(dict.fromkeys([sys.base_prefix, sys.base_exec_prefix]))


def python_environment() -> dict[str, str]:
    """The macOS bundle's Python cannot find its own library, and QGIS does not export the place."""
    return {**os.environ, "PYTHONHOME": python_home()}


def in_flatpak() -> bool:
    return "FLATPAK_ID" in os.environ
