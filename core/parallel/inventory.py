"""The packages that decide a result, as one process finds them.

Two meshers give slightly different scores, so processes that share a job must have the same ones.
"""

from __future__ import annotations

import importlib
from dataclasses import dataclass

REQUIRED = ("numpy", "scipy", "shapely")
MESHER = "triangle"
OPTIONAL = (MESHER, "maxflow")


@dataclass(frozen=True)
class Inventory:
    versions: dict[str, str]  #: of the packages that load, by the name that imports them
    faults: dict[str, str]  #: why each of the others does not

    def differences(self, other: Inventory, names: tuple[str, ...]) -> list[str]:
        """How the other process departs from this one, in a phrase for each package."""
        found = []
        for name in names:
            ours, theirs = self.versions.get(name), other.versions.get(name)
            if ours != theirs:
                found.append(
                    f"it cannot import {name} ({other.faults[name]})"
                    if theirs is None
                    else f"it has {name} {theirs}, against {ours or 'none'} here"
                )
        return found


def take_inventory() -> Inventory:
    versions, faults = {}, {}
    for name in (*REQUIRED, *OPTIONAL):
        try:
            versions[name] = str(getattr(importlib.import_module(name), "__version__", "?"))
        except Exception as error:  # A binary built for another NumPy raises all sorts.
            faults[name] = str(error)
    return Inventory(versions, faults)
