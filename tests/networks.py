"""Seeded networks of the kinds on which partners go wrong."""

import numpy as np
from shapes import rotated, street_grid


def grid(rng):
    return list(street_grid(4, rng.integers(99), rng.uniform(0, 12), rng.uniform(40, 150)))


def bundle(rng):
    x, wave = np.linspace(0, 800, 41), rng.choice([0, 30])
    offsets = np.cumsum(rng.uniform(3.5, 12, rng.integers(2, 7)))
    return [np.column_stack([x, y + wave * np.sin(x / 130)]) for y in offsets]


def switchback(rng):
    leg, rise = rng.uniform(60, 250), rng.uniform(5, 15)
    turn = np.array([(0, 0), (leg, 0), (leg + rise, rise), (leg, 2 * rise), (0, 2 * rise)])
    turn = np.vstack([turn, (-rise, 3 * rise)])
    return [np.vstack([turn + np.array([0, 4 * rise * k]) for k in range(rng.integers(1, 4))])]


def meander(rng):
    """A sine-generated curve, as rivers make."""
    along = np.arange(0, 1200, 4)
    heading = rng.uniform(0.6, 1.8) * np.sin(2 * np.pi * along / rng.uniform(80, 250))
    return [np.cumsum(4 * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)]


def tree(rng):
    lines, tips = [], [(np.zeros(2), 0.0)]
    for _ in range(15):
        start, heading = tips.pop(0)
        headings = heading + np.cumsum(rng.normal(0, 0.25, 4))
        steps = rng.uniform(10, 50) * np.column_stack([np.cos(headings), np.sin(headings)])
        lines.append(start + np.cumsum(np.vstack([(0, 0), steps]), axis=0))
        tips += [(lines[-1][-1], headings[-1] + side * rng.uniform(0.2, 1)) for side in (-1, 1)]
    return lines


KINDS = {draw.__name__: draw for draw in (grid, bundle, switchback, meander, tree)}


def drawn(kind, seed):
    """The lines at some rotation, and the generator that drew them."""
    rng = np.random.default_rng(seed)
    return rotated(KINDS[kind](rng), rng.uniform(0, 360)), rng


def moved(lines, rng, most):
    shift = rng.uniform(0.2, 1) * most * np.exp(2j * np.pi * rng.random())
    return [line + np.array([shift.real, shift.imag]) for line in lines]


def edited(lines, rng):
    """A copy that is moved and noisy, lacks a fifth of its length, and has two lines of its own."""
    parts = [line[k : k + 11] for line in lines for k in range(0, len(line) - 1, 10)]
    kept = [part for part in parts if rng.random() > 0.2] or parts
    waves = rng.normal(0, 0.02, (2, 2))
    kept = [part + 1.5 * np.sin(part @ waves) for part in moved(kept, rng, 4)]
    corners = np.vstack(lines)
    new = rng.uniform(corners.min(axis=0) - 60, corners.max(axis=0) + 60, (2, 2, 2))
    return [*kept, *new]
