"""Write the sample: an invented town's official streets, and a simpler survey of them.

The survey lacks two streets, adds an estate and a footpath, misplaces Mill Lane, draws the dual
carriageway and the roundabout as single lines, and leaves Orchard Close short of its junction.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.ops import substring

CRS = '{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::32614"}}'
CENTRE = np.array([386_000.0, 4_545_000.0])

# In metres, on the plan.
RING = 18  #: the roundabout's radius
HALF_MEDIAN = 8  #: from the dual carriageway's centre line to either side
MISPLACED = 20  #: Mill Lane
UNDERSHOOT = 3  #: Orchard Close
STEP = 35  #: the most between two vertices, so that bent streets look smooth


@dataclass(frozen=True)
class Street:
    name: str
    corners: Any  #: on the plan, a straight grid about the roundabout
    traffic: int = 0  #: vehicles a day
    speed: int = 30  #: the limit in km/h
    kind: str = "street"


def arc(centre: Any, radii: Any, start: float, end: float) -> np.ndarray:
    angle = np.radians(np.linspace(start, end, 25))
    # Rounded, so that the ends lie exactly on the streets that they meet.
    return (centre + np.column_stack([np.cos(angle), np.sin(angle)]) * radii).round(6)


def main_road(name: str, corners: Any, traffic: int, speed: int = 50) -> Street:
    return Street(name, corners, traffic, speed, "main road")


def side_streets() -> list[Street]:
    return [
        Street("Church Street", [(-560, 120), (560, 120)], 2600, 40),
        Street("Victoria Street", [(-560, 250), (420, 250)], 1400),
        Street("Hill Road", [(-290, 370), (290, 370)], 900),
        Street("Market Street", [(-560, -110), (560, -110)], 3100, 40),
        Street("Canal Street", [(-560, -240), (-150, -240)], 600),
        Street("Albert Road", [(0, -240), (420, -240)], 800),
        Street("River Road", [(-290, -360), (290, -360)], 1100),
        Street("West Street", [(-560, -240), (-560, 250)], 1200),
        Street("Mill Lane", [(-430, -240), (-430, 120)], 450),
        Street("Park Avenue", [(-290, -360), (-290, 370)], 2200, 40),
        Street("Chapel Street", [(-150, -360), (-150, 120)], 700),
        Street("School Lane", [(-150, 250), (-150, 370)], 350, 20),
        Street("Elm Street", [(140, 120), (140, 370)], 400),
        Street("Forge Lane", [(140, -240), (140, -110)], 250),
        Street("Queen Street", [(290, -360), (290, 370)], 2400, 40),
        Street("Linden Street", [(420, 120), (420, 250)], 300),
        Street("Tanner Street", [(420, -240), (420, -110)], 300),
        Street("East Street", [(560, -110), (560, 120)], 1500),
        Street("Beacon Crescent", arc((-145, 370), (145, 90), 180, 0), 200),
        Street("Weir Crescent", arc((145, -360), (145, 85), 180, 360), 180),
        Street("Orchard Close", [(-670, 0), (-670, -130), (-720, -200)], 120, 20),
        Street("Pear Tree Court", [(-670, -90), (-760, -90)], 40, 20),
    ]


def radial_roads(inner: float) -> list[Street]:
    """The single roads that leave the centre, from this far out."""
    return [
        main_road("High Street", [(-inner, 0), (-800, 0)], 9800),
        main_road("North Road", [(0, inner), (0, 520)], 6400),
        main_road("Station Road", [(0, -inner), (0, -520)], 7200),
    ]


def town() -> list[Street]:
    ring = arc((0, 0), RING, 0, 360)
    north = np.array([(860, HALF_MEDIAN), (55, HALF_MEDIAN), ring[2]])
    return [
        *radial_roads(RING),
        main_road("Market Circle", ring, 11000, 30),
        main_road("Airport Parkway", north, 8100, 70),
        main_road("Airport Parkway", north[::-1] * (1, -1), 7900, 70),
        *side_streets(),
    ]


def survey() -> list[Street]:
    streets = {street.name: street for street in side_streets()}
    del streets["Chapel Street"], streets["Weir Crescent"]
    mill, orchard = streets["Mill Lane"], streets["Orchard Close"]
    streets[mill.name] = replace(mill, corners=np.add(mill.corners, (MISPLACED, 0)))
    streets[orchard.name] = replace(orchard, corners=[(-670, -UNDERSHOOT), *orchard.corners[1:]])
    return [
        *radial_roads(0),
        main_road("Airport Parkway", [(0, 0), (860, 0)], 0),
        *streets.values(),
        Street("Meadow View", [(700, 0), (700, 220), (800, 250)], kind="new estate"),
        Street("Lark Rise", [(700, 110), (830, 110)], kind="new estate"),
        Street("Glebe Path", [(140, 120), (225, 165), (290, 250)], kind="footpath"),
    ]


def blocks(streets: list[Street]) -> Iterator[tuple[Street, np.ndarray]]:
    """Each street's vertices from one junction to the next."""
    lines = [shapely.LineString(street.corners) for street in streets]
    for street, line in zip(streets, lines):
        meetings = shapely.intersection(line, [other for other in lines if other is not line])
        along = shapely.line_locate_point(line, shapely.points(shapely.get_coordinates(meetings)))
        cuts = np.unique(np.append(along, [0, line.length]).round(6))
        for start, end in zip(cuts, cuts[1:]):
            yield street, shapely.get_coordinates(substring(line, start, end).segmentize(STEP))


def bend(xy: np.ndarray) -> np.ndarray:
    """Turn the plan's straight grid into gently curving streets."""
    x, y = xy.T
    return np.column_stack(
        [x + 0.08 * y + 24 * np.sin(y / 210), y - 0.16 * x + 30 * np.sin(x / 260)]
    )


def misplace(xy: np.ndarray) -> np.ndarray:
    """A small wobble everywhere, and one poorly georeferenced sheet in the north."""
    sheet = np.exp(-(((xy - (-100, 380)) / 230) ** 2).sum(axis=1))[:, None]
    return xy + 1.5 * np.sin(xy[:, ::-1] / (83, 61) + 1) + sheet * (4.5, -4.5)


def write(path: Path, features: list[tuple[dict[str, Any], np.ndarray]]) -> None:
    rows = []
    for fields, xy in features:
        xy = (CENTRE + bend(xy)).round(2)
        distinct = xy[np.append(True, np.diff(xy, axis=0).any(axis=1))]
        geometry = {"type": "LineString", "coordinates": distinct.tolist()}
        feature = {"type": "Feature", "properties": fields, "geometry": geometry}
        rows.append(json.dumps(feature, separators=(",", ":")))
    head = f'{{"type":"FeatureCollection","crs":{CRS},"features":[\n'
    path.write_text(head + ",\n".join(rows) + "\n]}\n")


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    official = [
        ({"name": s.name, "class": s.kind, "speed_kmh": s.speed, "traffic": s.traffic}, xy)
        for s, xy in blocks(town())
    ]
    write(folder / "reference.geojson", official)
    surveyed = [({"name": s.name, "class": s.kind}, misplace(xy)) for s, xy in blocks(survey())]
    write(folder / "candidate.geojson", surveyed)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "resources" / "sample")
