"""A problem's account and all that is read from it, each worked out once, when first needed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Callable

from ..errors import Progress, silent
from ..flow.complex import Solution
from ..geometry.features import Features
from ..geometry.segments import CANDIDATE, REFERENCE
from ..meshing.problem import Problem
from .account import Account, draw_up
from .changed_segments import ChangedSegments, find_changes
from .classes import Classes
from .rows import rank_changes
from .scores import Measures
from .unmatched import Unmatched

#: A matched stretch further than this from its partner counts as moved, unless the caller says.
MOVED_OVER = 10


@dataclass(frozen=True)
class Listing:
    """How the changes are listed. None of it affects the account."""

    moved_over: float = MOVED_OVER
    names: Sequence[Mapping[int, str]] = ({}, {})  #: by layer, then by line
    put_back: Callable[[ChangedSegments], ChangedSegments] | None = None  #: undoes an alignment


class AccountReader:
    def __init__(
        self,
        problem: Problem,
        scale: float,
        solution: Callable[[], Solution],
        listing: Listing,
        classes: Classes | None = None,
    ) -> None:
        self._scale, self._listing = scale, listing
        self._draw_up = partial(draw_up, problem, scale, solution, classes)
        self._account: Account | None = None

    def account(self, progress: Progress = silent) -> Account:
        if self._account is None:
            self._account = self._draw_up(progress)
        return self._account

    @cached_property
    def measures(self) -> tuple[Measures, Measures]:
        return Measures(self.account(), REFERENCE), Measures(self.account(), CANDIDATE)

    @cached_property
    def unmatched(self) -> Unmatched:
        return Unmatched.of(self.account())

    def forget_account(self) -> None:
        """Free its memory, but for what the residual needs. The rest would be worked out again."""
        _, self._account = self.unmatched, None

    @cached_property
    def changed(self) -> ChangedSegments:
        found, put_back = (
            find_changes(self.account(), self._listing.moved_over),
            self._listing.put_back,
        )
        return put_back(found) if put_back else found

    @cached_property
    def rows(self) -> Features:
        rows = rank_changes(self.changed, self._scale)
        return rows.labelled(self._listing.names)
