"""Write the sample: an invented town, and a survey with shifted, missing and extra lines."""

from __future__ import annotations

import json
import sys
from pathlib import Path

import numpy as np

SEED = 7
CRS = '{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::32614"}}'
CENTRE = np.array([386_000.0, 4_545_000.0])

Street = tuple[str, np.ndarray]


def bend(xy: np.ndarray) -> np.ndarray:
    """Turn the plan's straight grid into gently curving streets."""
    x, y = xy.T
    return np.column_stack(
        [x + 0.18 * y + 28 * np.sin(y / 210), y - 0.1 * x + 34 * np.sin(x / 260)]
    )


def line(*corners: tuple[float, float]) -> np.ndarray:
    steps = [np.linspace(a, b, 5)[:-1] for a, b in zip(corners, corners[1:])]
    return np.concatenate([*steps, [corners[-1]]])


def arc(x: float, y: float, radius: float, start: float, end: float) -> np.ndarray:
    angle = np.radians(np.linspace(start, end, 25))
    return np.column_stack([x + radius * np.cos(angle), y + radius * np.sin(angle)])


def town(rng: np.random.Generator) -> list[Street]:
    xs, ys = [-560, -430, -290, -150, 0, 140, 290, 420, 560], [-360, -240, -110, 0, 120, 250, 370]
    streets = []
    for i, x in enumerate(xs):
        for j, y in enumerate(ys):
            for end in ((xs[min(i + 1, 8)], y), (x, ys[min(j + 1, 6)])):
                main = x == end[0] == 0 or y == end[1] == 0
                outskirts = max(np.hypot(p[0] / 640, p[1] / 430) for p in ((x, y), end)) > 1.08
                if end != (x, y) and (main or not (outskirts or rng.random() < 0.1)):
                    streets.append(("main road" if main else "street", line((x, y), end)))
    streets += [
        ("main road", line(a, b)) for a, b in (((560, 0), (800, 0)), ((-560, 0), (-760, 0)))
    ]
    streets += [("main road", line((0, 370), (0, 520))), ("main road", line((0, -360), (0, -500)))]
    streets += [("crescent", arc(-145, 370, 145, 180, 0) * (1, 0.6) + (0, 148))]
    return [*streets, ("crescent", arc(145, -360, 145, 180, 360) * (1, 0.6) - (0, 144))]


def survey(streets: list[Street], rng: np.random.Generator) -> list[Street]:
    kept = [s for s in streets[:-1] if s[0] == "main road" or rng.random() > 0.09]
    estate = [
        line((680, 0), (680, 110), (680, 230)),
        line((680, 110), (790, 110)),
        line((680, 230), (770, 250)),
    ]
    paths = [line((-290, -110), (-150, 0)), line((140, 120), (215, 170), (290, 250))]
    found = kept + [("new estate", xy) for xy in estate] + [("footpath", xy) for xy in paths]

    def misplace(xy: np.ndarray) -> np.ndarray:
        """A small wobble everywhere, and one badly georeferenced sheet in the west."""
        sheet = np.exp(-(((xy - (-430, 120)) / 230) ** 2).sum(axis=1))[:, None]
        return xy + 2 * np.sin(xy[:, ::-1] / (83, 61) + 1) + sheet * (17, -14)

    return [(kind, misplace(xy)) for kind, xy in found]


def write(path: Path, streets: list[Street]) -> None:
    features = [
        json.dumps(
            {
                "type": "Feature",
                "properties": {"class": kind},
                "geometry": {
                    "type": "LineString",
                    "coordinates": (CENTRE + bend(xy)).round(2).tolist(),
                },
            },
            separators=(",", ":"),
        )
        for kind, xy in streets
    ]
    head = f'{{"type":"FeatureCollection","crs":{CRS},"features":[\n'
    path.write_text(head + ",\n".join(features) + "\n]}\n")


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    streets = town(rng)
    folder.mkdir(exist_ok=True)
    write(folder / "reference.geojson", streets)
    write(folder / "candidate.geojson", survey(streets, rng))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "resources" / "sample")
