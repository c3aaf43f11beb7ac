"""One call of a public function: its arguments read, placed and handed on as arrays."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from typing import Any, Callable, TypeVar, cast

import numpy as np

from ..changes.classes import Classes
from ..conflation.values import column_of
from ..errors import FlatNormError
from ..meshing.orientation import Orientation
from .advice import warn_of_footprints, warn_of_repeats, warn_of_two_way
from .by_pyproj import as_crs
from .graphs import GraphLayer
from .inputs import FrameLayer, InputLayer, in_words, is_a
from .on_ground import GroundScene
from .scenes import Scene

Function = TypeVar("Function", bound=Callable[..., Any])

#: The options that say how far a function looks.
_DISTANCES = "scale", "scales", "snap", "max_shift", "radius"
_ON_FRAMES = """

Lines and polygons may also be GeoDataFrames in any CRS, and lines networkx graphs. Lengths are then
metres on the ground, or in ``measure_crs``. Results are in the first layer's CRS, ids are the index
or the edge keys, and labels, classes and fields may be named by column."""


def read_layer(given: Any, role: str) -> InputLayer:
    if is_a(given, "geopandas", "GeoDataFrame"):
        return FrameLayer(given, role)
    return GraphLayer(given, role) if is_a(given, "networkx", "Graph") else InputLayer(given, role)


class Call:
    """``options`` are all of the arguments, by name. ``roles`` name those that hold lines."""

    def __init__(self, function: Any, roles: Sequence[str], options: dict[str, Any]) -> None:
        self._function, self._roles, self.options = function, roles, options
        layers = [read_layer(options[role], role.replace("lines", "input")) for role in roles]
        area, asked = self.layer_of("area"), as_crs(options["measure_crs"], "measure_crs")
        if asked is not None and asked.is_geographic:
            raise FlatNormError(f"The measure_crs must be projected, and {asked.name} is not.")
        self.scene: Scene
        if asked is not None or any(layer.tabular for layer in layers):
            lengths = [options[name] for name in _DISTANCES if name in options]
            self.scene = GroundScene(layers, area, asked, np.max(np.hstack([0, *lengths])))
        else:
            self.scene = Scene(layers, area)
        if self.scene.in_metres and options.get("orientation") == Orientation.AS_DIGITIZED:
            for layer, lines in zip(layers, self.scene.compared):
                warn_of_two_way(layer, lines, True)

    def __getitem__(self, option: str) -> Any:
        return self.options[option]

    def layer_of(self, option: str) -> InputLayer | None:
        given = self.options.get(option)
        return None if given is None else read_layer(given, option)

    def run(self, **changed: Any) -> Any:
        """The function on arrays, with some more options changed."""
        scene = self.scene
        options = self.options | dict(zip(self._roles, scene.lines))
        options |= {"area": scene.area, "obstacles": self.obstacles}
        for role, layer in zip(self._roles, scene.layers):
            if f"{role}_labels" in options:
                options[f"{role}_labels"] = self.words(layer, "labels", ["name"])
            if f"{role}_class" in options:
                usual, wanted = Classes.USUAL_FIELDS, options["use_classes"]
                options[f"{role}_class"] = self.words(layer, "class", usual) if wanted else None
        taken = inspect.signature(self._function).parameters
        return self._function(**{name: (options | changed)[name] for name in taken})

    @property
    def obstacles(self) -> Any:
        return self.scene.polygons(self.layer_of("obstacles"))

    def words(self, layer: InputLayer, option: str, usual: Sequence[str]) -> Any:
        """A word for each row, from the layer's option or else the first usual column."""
        name = f"{layer.role}_{option}"
        given = self.options[name]
        if given is None:
            found = (own for want in usual for own in layer.names if str(own).lower() == want)
            given = next(found, None)
        if given is None or not layer.tabular:
            return layer.values(given) if given is not None else None
        return list(map(in_words, column_of(layer.values(given), np.arange(len(layer.ids)), name)))

    def look_over(self, footprint_scale: float | None = None) -> None:
        """Warn of repeats and, given a scale, of footprints, unless an option deals with them."""
        scene, options = self.scene, self.options
        if not scene.in_metres:
            return
        if options.get("merge_within") == 0:
            warn_of_repeats(scene.layers, scene.compared)
        if footprint_scale and scene.area is None and not options.get("common_ground"):
            common = "common_ground" in options
            warn_of_footprints(scene.layers, scene.compared, footprint_scale, common)


def public(
    function: Function, *roles: str, **more: Any
) -> Callable[[Callable[[Call], Any]], Function]:
    """Makes a function of a ``Call`` the public face of one on arrays, with its signature and help.

    ``roles`` are its arguments that hold lines, and ``more`` are keywords to add, with defaults.
    """
    signature = inspect.signature(function)
    more |= {"use_classes": True} if f"{roles[0]}_class" in signature.parameters else {}
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in (more | {"measure_crs": None}).items()
        if name not in signature.parameters
    ]
    signature = signature.replace(parameters=[*signature.parameters.values(), *added])

    def decorate(adapter: Callable[[Call], Any]) -> Function:
        def face(*arguments: Any, **keywords: Any) -> Any:
            bound = signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            return adapter(Call(function, roles, dict(bound.arguments)))

        face.__name__ = face.__qualname__ = adapter.__name__
        face.__module__, face.__doc__ = (
            adapter.__module__,
            f"{inspect.getdoc(function)}{_ON_FRAMES}",
        )
        vars(face)["__signature__"] = signature
        return cast(Function, face)

    return decorate
