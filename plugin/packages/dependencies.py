"""Which Python packages are missing, and how to get them."""

from __future__ import annotations

import importlib
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from qgis.core import QgsApplication

from ..about import tr
from .geos import import_shapely

#: The oldest version of each that works; the same as in ``pyproject.toml``.
MINIMUM = {
    "numpy": "1.20",
    "scipy": "1.8",
    "shapely": "2.0",
    "triangle": "20220202",
    "matplotlib": "3.4",
    "networkx": "2.5",
    "distributed": "2022.1",
}
GEOMETRY = ("numpy", "scipy", "shapely")
MESHING = (*GEOMETRY, "triangle")
#: What the install action provides. Dask must match the user's cluster, so it is left to them.
INSTALLABLE = (*MESHING, "matplotlib", "networkx")


@dataclass(frozen=True)
class Missing:
    name: str
    reason: str

    @property
    def requirement(self) -> str:
        return f"{self.name}>={MINIMUM[self.name]}"

    def __str__(self) -> str:
        return tr("{package} {version} or newer ({reason})").format(
            package=self.name, version=MINIMUM[self.name], reason=self.reason
        )


def private_folder() -> Path:
    """Where the install action puts packages: in the profile, apart for each Python version."""
    python = "python{}.{}".format(*sys.version_info)
    return Path(QgsApplication.qgisSettingsDirPath(), "flatnorm", python)


def activate() -> None:
    """Put the private folder ahead of older system packages."""
    folder = private_folder()
    if folder.is_dir() and str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    importlib.invalidate_caches()


def find_missing(names: Iterable[str]) -> list[Missing]:
    return [Missing(name, reason) for name in names if (reason := _fault(name))]


def advice(missing: list[Missing]) -> str:
    """What is missing, and the ways to get it on this platform."""
    wanted = " ".join(f'"{package.requirement}"' for package in missing)
    if sys.platform == "win32":
        manual = tr("in the OSGeo4W Shell, run: python -m pip install {packages}")
    elif sys.platform == "darwin":
        manual = tr(
            "in a terminal, run QGIS's own Python (inside QGIS.app) with: -m pip install {packages}"
        )
    else:
        manual = tr(
            'in a terminal, run: python3 -m pip install --no-deps --target "{folder}" {packages}'
        )
    lines = [tr("Python packages are missing: {list}.").format(list="; ".join(map(str, missing)))]
    if any(package.name == "numpy" for package in missing):
        lines.append(tr("NumPy belongs to QGIS itself: repair or update your QGIS installation."))
    elif all(package.name in INSTALLABLE for package in missing):
        lines.append(tr("Choose Plugins > Flat Norm > Install Missing Packages."))
    lines.append(
        tr("To install by hand, ") + manual.format(packages=wanted, folder=private_folder())
    )
    return "\n".join(lines)


def _fault(name: str) -> str | None:
    # An old version that has been imported cannot be replaced without a restart, so look first.
    if name not in sys.modules and (fault := _too_old(name, _installed_version(name))):
        return fault
    try:
        module = import_shapely() if name == "shapely" else importlib.import_module(name)
    except Exception as error:  # A binary built for another NumPy raises all sorts.
        absent = isinstance(error, ModuleNotFoundError) and error.name == name
        return tr("not installed") if absent else tr("does not load: {error}").format(error=error)
    return _too_old(name, getattr(module, "__version__", ""))


def _installed_version(name: str) -> str:
    try:
        return metadata.version(name) or ""
    except metadata.PackageNotFoundError:
        return ""


def _too_old(name: str, found: str) -> str | None:
    numbers, least = ([int(n) for n in re.findall(r"\d+", v)] for v in (found, MINIMUM[name]))
    return tr("found {version}").format(version=found) if numbers and numbers < least else None
