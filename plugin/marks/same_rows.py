"""Which rows of a new run are those of an earlier one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import compress
from typing import Callable

import numpy as np
import shapely

from ...core.changes import overlapping, recurring
from .entries import Entry, shapes_in_metres

#: Rows with no geometry, on the same features, are one change if their lengths are this alike.
_ALIKE = 2 / 3

Key = Callable[[Entry], Hashable]
#: A text for each of some new rows, and the earlier rows that gave them.
Carried = tuple[dict[Entry, str], set[Entry]]


def carry(texts: dict[Entry, str], rows: Sequence[Entry]) -> Carried:
    """Pass a text, which may be empty, from each earlier row to the new ones that are the same."""
    given: dict[Entry, str] = {}
    used: set[Entry] = set()
    for old, new in _by(_sort_of, texts, rows):
        if not any(map(texts.get, old)):
            continue
        if new[0].is_link:
            same = _same_links(old, new)
        else:
            placed = not any(row.geometry.isEmpty() for row in new)
            same = _same_values([x for x in old if not placed or x.geometry.isEmpty()], new)
            if shaped := {x: texts[x] for x in old if placed and not x.geometry.isEmpty()}:
                found, spent = _by_place(shaped, new)
                given, used = given | found, used | spent
        same = {row: entry for row, entry in same.items() if texts[entry] and row not in given}
        given |= {row: texts[entry] for row, entry in same.items()}
        used |= set(same.values())
    return given, used


def in_both(earlier: Sequence[Entry], rows: Sequence[Entry]) -> set[Entry]:
    """The rows of either run of which the other has something."""
    found: set[Entry] = set()
    for old, new in _by(_sort_of, earlier, rows):
        shapes = shapes_in_metres([*old, *new], new[0])
        if new[0].is_link or shapely.is_missing(shapes).any():
            found.update(*carry(dict.fromkeys(old, "there"), new))
        else:
            masks = overlapping(shapes[: len(old)], shapes[len(old) :])
            found.update(compress([*old, *new], np.concatenate(masks)))
    return found


def _sort_of(entry: Entry) -> Hashable:
    return entry.text("kind"), entry.text("layer")


def _by(
    key: Key, earlier: Iterable[Entry], rows: Iterable[Entry]
) -> list[tuple[list[Entry], list[Entry]]]:
    """The entries of both, for each key that both have."""
    groups: dict[Hashable, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for side, entries in enumerate((earlier, rows)):
        for entry in entries:
            groups[key(entry)][side].append(entry)
    return [group for group in groups.values() if all(group)]


def _by_place(texts: dict[Entry, str], rows: list[Entry]) -> Carried:
    earlier = list(texts)
    number = {text: k for k, text in enumerate(set(texts.values()) - {""})}
    old, new = (shapes_in_metres(side, rows[0]) for side in (earlier, rows))
    there = np.flatnonzero(~shapely.is_missing(old))
    verdict = np.array([number.get(text, -1) for text in texts.values()])
    found, used = recurring(old[there], verdict[there], new)
    words = list(number)
    given = {row: words[k] for row, k in zip(rows, found.tolist()) if k >= 0}
    return given, {earlier[index] for index in there[used].tolist()}


def _same_values(earlier: list[Entry], rows: list[Entry]) -> dict[Entry, Entry]:
    """For CSV files and workbooks: by the surest values that tell one row from all the others."""

    def size(entry: Entry) -> float:
        return min(entry.metres("length_m"), entry.metres("gap_m"))

    def alike(*both: Entry) -> bool:
        return min(map(size, both)) >= _ALIKE * max(map(size, both))

    keys: list[Key] = [
        lambda x: (x.text("source_ids"), size(x), x.metres("detour_m"), x.metres("cut_off_m")),
        lambda x: (x.text("label"), size(x) or x),  # Features may be numbered anew.
        lambda x: x.text("source_ids") or x,
    ]
    return _one_to_one(earlier, rows, keys, alike)


def _same_links(earlier: list[Entry], rows: list[Entry]) -> dict[Entry, Entry]:
    """By their ends, as features may be numbered anew; or by their ids, as a stretch may grow.

    Nearness would not do: at a junction, the links of other pairs are within a metre.
    """
    entries = [*earlier, *rows]
    shapes = shapes_in_metres(entries, rows[0])
    shape = dict(zip(entries, shapes))
    boxes = np.round(shapely.bounds(shapes), 1).tolist()
    box = {x: x if shape[x] is None else tuple(own) for x, own in zip(entries, boxes)}

    def ids(entry: Entry) -> Hashable:
        return entry.text("ref_id"), entry.text("cand_id")

    def on_one_stretch(old: Entry, new: Entry) -> bool:
        apart = shapely.distance(shape[old], shape[new])  # NaN with no geometry
        return not apart > max(old.metres("ref_m"), new.metres("ref_m")) / 2

    keys: list[Key] = [
        lambda x: (box[x], ids(x)),
        box.get,
        lambda x: (ids(x), x.metres("ref_from")),
        ids,
    ]
    return _one_to_one([x for x in earlier if not x.drawn], rows, keys, on_one_stretch)


def _one_to_one(
    earlier: list[Entry], rows: list[Entry], keys: list[Key], fits: Callable[[Entry, Entry], bool]
) -> dict[Entry, Entry]:
    """The earlier entry of each row, by the first key that only those two share."""
    same: dict[Entry, Entry] = {}
    for key in keys if earlier else ():
        taken = set(same.values())
        left = (x for x in earlier if x not in taken), (x for x in rows if x not in same)
        for old, new in _by(key, *left):
            if len(old) == len(new) == 1 and fits(old[0], new[0]):
                same[new[0]] = old[0]
    return same
