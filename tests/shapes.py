"""Seeded networks, and the edits that must not change their score."""

from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def along(y, start=0, end=1000):
    return [(start, y), (end, y)]


def simple_curve(rng):
    points = np.column_stack([np.cumsum(rng.uniform(15, 60, 9)), rng.uniform(-25, 25, 9)])
    return points @ np.linalg.qr(rng.normal(size=(2, 2)))[0]


def walks(rng, count=6, steps=6, extent=300, step=40):
    """Random polylines that cross each other."""
    starts = rng.uniform(0, extent, (count, 1, 2))
    return list(starts + np.cumsum(rng.normal(0, step, (count, steps, 2)), axis=1))


def random_pair(seed):
    """A network, and a noisy copy with one line left out and one added."""
    rng = np.random.default_rng(seed)
    reference = walks(rng)
    return reference, [line + rng.normal(0, 4, line.shape) for line in reference[1:]] + walks(
        rng, 1
    )


def street_grid(blocks, seed=0, noise=0.0, block=100.0):
    """The segments ``(n, 2, 2)`` of a north-south grid, with Gaussian noise on its nodes."""
    ticks = np.arange(blocks + 1) * block
    nodes = np.stack(np.meshgrid(ticks, ticks), axis=-1)
    nodes = nodes + np.random.default_rng(seed).normal(0, noise, nodes.shape)
    rows, cols = np.stack([nodes[:, :-1], nodes[:, 1:]], 2), np.stack([nodes[:-1], nodes[1:]], 2)
    return np.concatenate([rows.reshape(-1, 2, 2), cols.reshape(-1, 2, 2)])


def ring(radius, sides=60, centre=(0, 0)):
    angles = np.arange(sides + 1) % sides * 2 * np.pi / sides
    return np.add(centre, radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def rotated(lines, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return [np.asarray(line, float) @ [[cos, sin], [-sin, cos]] for line in lines]


def densified(lines, parts=3):
    def densify(line):
        at = np.arange((len(line) - 1) * parts + 1) / parts
        return np.column_stack([np.interp(at, np.arange(len(line)), axis) for axis in line.T])

    return [densify(np.asarray(line, float)) for line in lines]


def scrambled(lines, seed=0):
    """Split into single segments, shuffled, and half of them reversed."""
    rng = np.random.default_rng(seed)
    segments = [line[i : i + 2] for line in lines for i in range(len(line) - 1)]
    return [segments[i][:: rng.choice([-1, 1])] for i in rng.permutation(len(segments))]


EDITS = {
    "rotated": lambda a, b: (rotated(a, 33), rotated(b, 33)),
    "swapped": lambda a, b: (b, a),
    "scrambled": lambda a, b: (scrambled(a), scrambled(b, 1)),
    "densified": lambda a, b: (densified(a), densified(b, 2)),
    "duplicated": lambda a, b: ([*a, *scrambled(densified(a))], [*b, *b]),
    "far from the origin": lambda a, b: ([x + 6e6 for x in a], [x + 6e6 for x in b]),
}
