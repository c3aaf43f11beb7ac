"""Which Python packages are missing."""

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

#: The oldest version of each that works, by its name for pip; the same as in ``pyproject.toml``.
MINIMUM = {
    "numpy": "1.20",
    "scipy": "1.9",
    "shapely": "2.0",
    "matplotlib": "3.6",
    "triangle": "20220202",
    "PyMaxflow": "1.3",
    "distributed": "2022.12",
}
_MODULES = {"PyMaxflow": "maxflow"}
#: What every algorithm needs.
GEOMETRY = ("numpy", "scipy", "shapely")
#: What the install action provides. Dask must match the user's cluster, so it is left to them.
INSTALLABLE = (*GEOMETRY, "matplotlib")
#: The core uses these if they are there. Some platforms have no wheel of them.
SPEED_UPS = ("triangle", "PyMaxflow")


@dataclass(frozen=True)
class Missing:
    name: str
    reason: str

    @property
    def requirement(self) -> str:
        return f"{self.name}>={MINIMUM[self.name]}"

    @property
    def awaits_restart(self) -> bool:
        """Whether it is installed by now, but QGIS had already loaded an older version."""
        loaded = sys.modules.get(_MODULES.get(self.name, self.name))
        installed = _installed_version(self.name)
        return bool(
            _too_old(self.name, getattr(loaded, "__version__", ""))
            and installed
            and not _too_old(self.name, installed)
            and any(private_folder().glob(f"{self.name}-{installed}.dist-info"))
        )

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


def numpy_version() -> str:
    """Of QGIS's own NumPy, which nothing may replace, without a distribution's suffix."""
    import numpy

    return ".".join(map(str, _release(numpy.__version__) or _release(_installed_version("numpy"))))


def _fault(name: str) -> str | None:
    module_name = _MODULES.get(name, name)
    # An old version that has been imported cannot be replaced without a restart, so look first.
    if module_name not in sys.modules and (fault := _too_old(name, _installed_version(name))):
        return fault
    try:
        module = import_shapely() if name == "shapely" else importlib.import_module(module_name)
    except Exception as error:  # A binary built for another NumPy raises all sorts.
        absent = isinstance(error, ModuleNotFoundError) and error.name == module_name
        return tr("not installed") if absent else tr("does not load: {error}").format(error=error)
    return _too_old(name, getattr(module, "__version__", ""))


def _installed_version(name: str) -> str:
    try:
        return metadata.version(name) or ""
    except metadata.PackageNotFoundError:
        return ""


def _release(version: str) -> list[int]:
    """A version's leading numbers. A build that lost its version, as ``0+unknown``, has none."""
    leading = re.match(r"\d+(\.\d+)*", str(version))
    numbers = [int(number) for number in leading[0].split(".")] if leading else []
    return numbers if any(numbers) else []


def _too_old(name: str, found: str) -> str | None:
    numbers = _release(found)
    too_old = numbers and [*numbers, 0] < _release(MINIMUM[name])
    return tr("found {version}").format(version=found) if too_old else None
