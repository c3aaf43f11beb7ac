"""A problem's account and all that is read from it, each worked out once, when first needed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

from ..errors import Progress, silent
from ..geometry.features import Features
from ..meshing.network import CANDIDATE, REFERENCE
from ..meshing.problem import Problem
from .account import Account, draw_up
from .findings import Findings, find_changes
from .parts import Parts, parts_of
from .rows import rank_changes
from .scores import Measures
from .sizes import seam_tolerance
from .unmatched import Unmatched

#: A matched stretch further than this from its partner counts as moved, unless the caller says.
MOVED_OVER = 10


@dataclass(frozen=True)
class Listing:
    """How the changes are listed. None of it affects the account."""

    moved_over: float = MOVED_OVER
    names: Sequence[Mapping[int, str]] = ({}, {})  #: by layer, then by line
    put_back: Callable[[Findings], Findings] | None = None  #: undoes an alignment


class Reading:
    def __init__(self, problem: Problem, scale: float, listing: Listing) -> None:
        self._problem, self._scale, self._listing = problem, scale, listing
        self._account: Account | None = None

    def account(self, progress: Progress = silent) -> Account:
        if self._account is None:
            self._account = draw_up(self._problem, self._scale, progress)
        return self._account

    @cached_property
    def parts(self) -> Parts:
        return parts_of(self.account())

    @cached_property
    def measures(self) -> tuple[Measures, Measures]:
        return Measures(self.parts, REFERENCE), Measures(self.parts, CANDIDATE)

    @cached_property
    def unmatched(self) -> Unmatched:
        return Unmatched.of(self.account())

    def forget_account(self) -> None:
        """Free its memory, but for what the residual needs. The rest would be worked out again."""
        _, self._account = self.unmatched, None
        vars(self).pop("parts", None)

    @cached_property
    def findings(self) -> Findings:
        found, put_back = find_changes(self.parts, self._listing.moved_over), self._listing.put_back
        return put_back(found) if put_back else found

    @cached_property
    def rows(self) -> Features:
        rows = rank_changes(self.findings, seam_tolerance(self._scale))
        return rows.labelled(self._listing.names)
