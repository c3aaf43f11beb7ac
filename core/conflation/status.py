"""What became of each feature between two versions of a layer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array, group_argmax, sum_by
from ..errors import FlatNormError
from ..geometry.features import Features
from ..geometry.segments import CANDIDATE, REFERENCE
from .directions import Oneway, looks_oneway, looks_sided, opposite_of
from .intervals import Cover
from .partnering import Partnering
from .ruler import Ruler
from .values import column_of, differ, has_value

CHANGES = ("same", "moved", "attributes", "both", "partial", "new", "deleted")

#: A feature is new or deleted if this share of it has no partner, and none lives on in the rest.
_GONE = 0.8
#: It is partial if this share has none, or so many metres in a long one.
_PARTIAL, _PARTIAL_LENGTH = 0.1, 25.0
#: A value that changed along this share has changed; less may be a junction drawn two ways.
_EDITED = 1 / 3
#: Partners this nearly equal in length are told apart by their attributes.
_TIE = 0.98


def status_of(
    partnering: Partnering, fields: Mapping[str, Sequence[Any]], every: Iterable[int] = ()
) -> Features:
    """``ref_id``, ``cand_id``, ``change`` and ``fields``, with None for no value.

    Those of ``every`` candidate id that have no line get a row too, which says nothing of them.
    """
    references, candidates = partnering.rulers
    partnering = replace(partnering, matches=partnering.matches.plus(partnering.spare))
    (ref_in, ref_gone, ref_short), (cand_in, new, cand_short) = (
        _losses(partnering, layer) for layer in (REFERENCE, CANDIDATE)
    )
    partner, differing = _main_partners(partnering, fields)
    partner[new], differing[new] = -1, False

    edited = differing.any(axis=1)
    change = np.array(CHANGES, object)[_moved(partnering) + 2 * edited]
    change[cand_short | _beside_a_loss(partnering, ref_short) | (partner < 0)] = "partial"
    change[new] = "new"
    ref_id, names = np.full((2, len(candidates)), None, object)
    ref_id[partner >= 0] = references.ids[partner[partner >= 0]].tolist()
    for row in np.flatnonzero(edited):
        names[row] = ", ".join(name for name, other in zip(fields, differing[row]) if other)

    deleted = np.setdiff1d(np.flatnonzero(ref_in & ref_gone), partner)
    lineless = np.setdiff1d(np.fromiter(every, np.int64), candidates.ids)
    kept = np.flatnonzero(cand_in)
    return Features.join(
        [
            _rows(
                candidates.lines(kept),
                ref_id=ref_id[kept],
                cand_id=candidates.ids[kept],
                change=change[kept],
                fields=names[kept],
            ),
            _rows(np.full(len(lineless), None), cand_id=lineless),
            _rows(references.lines(deleted), ref_id=references.ids[deleted], change="deleted"),
        ]
    )


def _rows(lines: Array, **given: Any) -> Features:
    names = ("ref_id", "cand_id", "change", "fields")
    return Features(lines, {name: np.full(len(lines), given.get(name), object) for name in names})


def _losses(partnering: Partnering, layer: int) -> tuple[Array, Array, Array]:
    """Whether each feature was compared, is in the other layer hardly at all, or not wholly."""
    matches, limits = partnering.matches, partnering.rulers[layer].limits
    length, alone = (own[layer].within(limits) for own in (partnering.compared, partnering.alone))
    lives_on = matches.shares(partnering.rulers)[:, 1 - layer] > _GONE
    lives_on = sum_by(matches.features[:, layer], lives_on, len(limits)) > 0
    gone = (alone > _GONE * length) & ~lives_on
    return length > 1e-6, gone, alone > np.minimum(_PARTIAL * length, _PARTIAL_LENGTH)


def _beside_a_loss(partnering: Partnering, shortened: Array) -> Array:
    """Whether each candidate ends where its partner goes on alone: the road was cut back."""
    matches, (references, candidates) = partnering.matches, partnering.rulers
    feature = matches.features[:, REFERENCE]
    limits = references.limits[feature]
    around = np.clip(matches.stations[:, REFERENCE] + (-1, 1), limits[:, :1], limits[:, 1:])
    beside = shortened[feature] & (partnering.alone[REFERENCE].within(around) > 0.5)
    return sum_by(matches.features[:, CANDIDATE], beside, len(candidates)) > 0


def _moved(partnering: Partnering) -> Array:
    matches, count = partnering.matches, len(partnering.rulers[CANDIDATE])
    # As in the changes, a line has not moved for standing for two: carriageways, or a ring's sides.
    alone = np.clip(2 * matches.sole() / matches.single - 1, 0, 1)
    alone[np.abs(matches.offset - matches.gap) > partnering.moved_over] = 1
    far, paired = (
        sum_by(matches.features[:, CANDIDATE], lengths, count)
        for lengths in (matches.far_length * alone, matches.lengths[:, CANDIDATE])
    )
    return far > np.minimum(paired / 2, _PARTIAL_LENGTH)


def _main_partners(
    partnering: Partnering, fields: Mapping[str, Sequence[Any]]
) -> tuple[Array, Array]:
    """Each candidate's longest partner or −1, and ``(c, fields)``: which values have changed."""
    matches, rulers = partnering.matches, partnering.rulers
    count = len(rulers[CANDIDATE])
    pairs, pair = np.unique(matches.features @ (count, 1), return_inverse=True)
    reference, candidate = np.divmod(pairs, max(count, 1))
    length = sum_by(pair, matches.lengths[:, CANDIDATE], len(pairs))
    same_way = sum_by(pair, matches.lengths[:, CANDIDATE] * matches.same_way, len(pairs))
    differing = _differing(fields, rulers, reference, candidate, same_way >= length / 2)

    longest = np.zeros(count)
    np.maximum.at(longest, candidate, length)
    whole = np.diff(rulers[REFERENCE].limits)[reference, 0]
    merit = np.where(
        length >= _TIE * longest[candidate], length / whole / 2 - differing.sum(axis=1), -np.inf
    )
    best = _dealt_out(reference, candidate, merit)
    partner, result = np.full(count, -1), np.zeros((count, len(fields)), bool)
    partner[candidate[best]], result[candidate[best]] = reference[best], differing[best]
    for index in range(len(fields)):
        result[:, index] |= _partly_edited(partnering, differing[pair, index])
    return partner, result


def _differing(
    fields: Mapping[str, Sequence[Any]],
    rulers: list[Ruler],
    reference: Array,
    candidate: Array,
    same_way: Array,
) -> Array:
    """``(pairs, fields)``. A reversed line is the same if its directions were turned with it."""
    columns = {}
    for name, both in fields.items():
        if len(both) != 2:
            raise FlatNormError(f"The field “{name}” needs the values of each of the two layers.")
        columns[name] = [column_of(values, ruler.ids, name) for values, ruler in zip(both, rulers)]
    differing = np.zeros((len(same_way), len(fields)), bool)
    for index, (name, (old, new)) in enumerate(columns.items()):
        old, new, other = old[reference], new[candidate], opposite_of(name, fields)
        if other:
            old = np.where(same_way, old, columns[other][REFERENCE][reference])
        differing[:, index] = list(map(differ, old, new))
        if not other and looks_oneway(name, words := [*old, *new]):
            oneway = Oneway(words)
            was, now = (np.array([oneway.way(value) for value in own], int) for own in (old, new))
            turned = np.where(same_way, was, -was) != now
            differing[:, index] = np.where((was != 0) & (now != 0), turned, differing[:, index])
        elif not other and looks_sided(name, ()):
            differing[:, index] |= ~same_way & has_value(old)
    return differing


def _dealt_out(reference: Array, candidate: Array, merit: Array) -> Array:
    """Each candidate's best pair. Features that lie on each other take equal partners in turn."""
    best = group_argmax(candidate, merit)
    own = np.searchsorted(candidate[best], candidate)
    tied = np.flatnonzero(merit > merit[best][own] - 1e-6)
    tied = tied[np.argsort(own[tied], kind="stable")]
    count = np.bincount(own[tied], minlength=len(best))
    first = np.cumsum(count) - count
    wanted = reference[tied[first]]
    order = np.argsort(wanted, kind="stable")
    turn = np.empty(len(best), np.intp)
    turn[order] = np.arange(len(best)) - np.searchsorted(wanted[order], wanted[order])
    return tied[first + turn % count]


def _partly_edited(partnering: Partnering, differs: Array) -> Array:
    """Whether much of each candidate has only partners with another value, as after a join."""
    stations, limits = partnering.matches.stations[:, CANDIDATE], partnering.rulers[1].limits
    paired, agreed = (Cover(own).within(limits) for own in (stations, stations[~differs]))
    return paired - agreed > np.minimum(_EDITED * paired, _PARTIAL_LENGTH)
