"""``connectivity``."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields

from ..geometry.features import Features
from ..routing import measures
from ..routing.measures import Connectivity, RouteSettings
from ..wording import cautions, palette, route_cautions, route_verdicts
from .advice import warn_of_both
from .calls import Call, public
from .drawing import Drawn, by_kind
from .shown import Shown


class ShownConnectivity(Shown, Connectivity):
    def _main(self) -> Features:
        return self.breaks

    _ranked = _main

    def _drawn(self) -> Iterator[Drawn]:
        kinds = palette.break_kinds()
        return by_kind(self.breaks, kinds, size=dict.fromkeys(kinds, 8), style=palette.BREAK_SHAPES)


@public(measures.connectivity, "reference", "candidate")
def connectivity(call: Call) -> Connectivity:
    scene, plain = call.scene, call.run()
    if scene.in_metres:
        call.look_over(cautions.FOOTPRINT_SCALE)
        settings = RouteSettings(*(call[field.name] for field in fields(RouteSettings)))
        for caution in route_cautions.warnings(plain, scene.layers, settings):
            warn_of_both(caution)
    verdict = [*route_verdicts.verdict(plain, call["snap"]), route_verdicts.scores(plain)]
    return ShownConnectivity._of(plain, scene, breaks=scene.back(plain.breaks), _verdict=verdict)
