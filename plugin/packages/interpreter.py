"""Finding the Python that QGIS runs on, as a program of its own."""

from __future__ import annotations

import os
import sys
from pathlib import Path


def find_python() -> str | None:
    """``sys.executable`` will not do: it is QGIS itself, or whichever Python is first on PATH."""
    name = "python{}.{}".format(*sys.version_info)
    prefix, beside = Path(sys.base_exec_prefix), Path(sys.executable or ".").parent
    candidates = [prefix / "bin" / name, prefix / "python.exe", prefix / "python3.exe"]
    if sys.platform == "darwin":
        candidates += [beside / name, beside / "python", beside / "bin" / "python3"]
    for path in candidates:
        if path.is_file() and os.access(path, os.X_OK):
            return str(path)
    return None
