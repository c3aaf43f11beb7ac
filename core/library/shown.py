"""What every result gains: its verdict, its map and its table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from ..geometry.features import Features
from ..wording import palette
from .drawing import Drawn, draw, number
from .scenes import Scene

Result = TypeVar("Result", bound="Shown")

#: So many of the ranked rows are numbered on a map: those that a frame's ``head()`` shows.
_NUMBERED = 5


class Shown:
    """Goes before a result's own class, in a subclass that says what to draw."""

    _scene: Scene
    _verdict: Sequence[str] = ()

    @classmethod
    def _of(cls: type[Result], plain: Any, scene: Scene, **changed: Any) -> Result:
        """A copy of what a function on arrays gave, with some attributes changed or added."""
        result = cls.__new__(cls)
        vars(result).update(vars(plain), _scene=scene, **changed)
        return result

    def __repr__(self) -> str:
        if not self._verdict:  # It is a copy by ``dataclasses.replace``.
            return super().__repr__()
        note = ["Lengths are in the input's own units, which are not metres."]
        return "\n".join([*self._verdict, *note * self._scene.in_other_units])

    def to_geopandas(self) -> Any:
        """The main layer, as a new GeoDataFrame."""
        return self._main().to_geopandas()

    def plot(self, ax: Any = None) -> Any:
        """Draw it over the input lines, in its CRS and the plugin's colours. Gives the axes."""
        ax = draw([*self._drawn(), *self._context()], self._verdict[0], self._scene.crs, ax)
        if (ranked := self._ranked()) is not None:
            number(ax, ranked.take(slice(_NUMBERED)))
        return ax

    def _main(self) -> Features:
        raise NotImplementedError

    def _drawn(self) -> Iterator[Drawn]:
        raise NotImplementedError

    def _ranked(self) -> Features | None:
        return None

    def _context(self) -> Iterator[Drawn]:
        scene = self._scene
        for layer, lines, style in zip(scene.layers, scene.networks(), ("solid", "dashed")):
            yield Drawn(lines, palette.CONTEXT, layer.role.capitalize(), 0.5, style)
