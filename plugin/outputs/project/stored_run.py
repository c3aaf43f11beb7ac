"""A run's inputs and settings as the project stores them, so that it can be repeated.

They are on its layers' nodes in the layer tree. A layer's own properties would go into its style,
which is pasted on other layers and sent on with files.
"""

from __future__ import annotations

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from qgis.core import QgsProject

_STORED, _OUTPUT = "flatnorm/stored_run", "flatnorm/output"
#: The parameters that take the layer that is trusted, and the one that is judged or changed.
PAIRS = (("REFERENCE", "CANDIDATE"), ("SOURCE", "TARGET"), ("OTHER", "BASE"))


@dataclass(frozen=True)
class Input:
    name: str
    key: str  #: a digest of its address, which may hold a password
    layer_id: str = ""
    path: str = ""  #: its address, if it is a file
    selected: list[int] | None = None
    limit: int = -1
    expression: str = ""
    base: Input | None = None  #: of a merged layer: the input whose place it took

    @staticmethod
    def of(layer: Any) -> Input:
        path = layer.source() if layer.providerType() == "ogr" else ""
        return replace(Input.at(path, layer.name()), key=key_of(layer), layer_id=layer.id())

    @staticmethod
    def at(address: str, name: str) -> Input:
        return Input(name, digest(address), path=address if _is_file(address) else "")

    def is_same(self, other: Input) -> bool:
        return self.key == other.key or self.layer_id == other.layer_id != ""

    def layer(self) -> Any:
        """In the project, also if it was removed and added again; or None."""
        project = QgsProject.instance()
        again = (x for x in project.mapLayers().values() if key_of(x) == self.key)
        found = project.mapLayer(self.layer_id)
        return next(again, None) if found is None else found

    def source(self) -> str:
        """What Processing takes for it. Empty if it is gone, as a temporary layer's lines go."""
        if (layer := self.layer()) is None:
            return self.path if _is_file(self.path) else ""
        emptied = layer.providerType() == "memory" and not layer.featureCount()
        return str(layer.id()) if layer.isValid() and not emptied else ""


@dataclass(frozen=True)
class StoredRun:
    algorithm: str  #: its name, without the provider's
    began: int  #: in nanoseconds; it tells this run from all others
    inputs: dict[str, Input] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  #: the outputs that went to a file
    subject: str = ""
    title: str = ""

    @property
    def pair(self) -> tuple[str, ...]:
        """The names of the two inputs, the reference's first."""
        return next((names for names in PAIRS if set(names) <= set(self.inputs)), ())

    @property
    def job(self) -> str:
        """The same for runs of one algorithm on the same layers, whatever those are called."""
        return digest(f"{self.algorithm} {sorted((k, x.key) for k, x in self.inputs.items())}")

    def store(self, node: Any, output: str) -> None:
        node.setCustomProperty(_STORED, json.dumps(asdict(self)))
        node.setCustomProperty(_OUTPUT, output)


def stored_run(layer: Any) -> StoredRun | None:
    """None for a layer that was added from a file, or made by version 1.1."""
    node = None if layer is None else QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if node is None or not (text := node.customProperty(_STORED)):
        return None
    parts = json.loads(text)
    return StoredRun(**parts | {"inputs": {k: _input(x) for k, x in parts["inputs"].items()}})


def _input(parts: dict[str, Any]) -> Input:
    return Input(**parts | {"base": parts["base"] and _input(parts["base"])})


def results_named(output: str) -> list[Any]:
    """The project's layers that are this output of some run."""
    return [layer for name, layer in _results() if name == output]


def layers_of(run: StoredRun) -> dict[str, Any]:
    """Those still in the project, by output. Of a layer and its duplicate, the upper one."""
    ours = [
        (name, x) for name, x in _results() if (own := stored_run(x)) and own.began == run.began
    ]
    return dict(reversed(ours))


def _results() -> list[tuple[str, Any]]:
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    found = ((node.customProperty(_OUTPUT), node.layer()) for node in nodes)
    return [(name, layer) for name, layer in found if name and layer is not None]


def key_of(layer: Any) -> str:
    return digest(layer.id() if layer.providerType() == "memory" else layer.source())


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _is_file(address: str) -> bool:
    return os.path.exists(address.partition("|")[0])
