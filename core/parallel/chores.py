"""Small jobs that fill the gaps in a large one: whoever has nothing better to do takes the next."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable

from ..errors import silent
from .scheduling import Runner
from .workers import Pending, WorkerPool


@dataclass
class _Chore:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    offered: Pending | None = None
    done: bool = False
    result: Any = None

    def claim(self) -> bool:
        """Take it back from the workers, unless one has drawn it."""
        return not self.done and (self.offered is None or self.offered.cancel())


class Chores:
    """Idle workers draw them from the first, and the caller from the last. All are held at once."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner.stage(0, 0)
        self._chores: list[_Chore] = []

    def add(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Gives a function for the result. The chore's last argument is a ``Progress``."""
        self._chores.append(_Chore(function, arguments))
        return partial(self._result, self._chores[-1])

    def offer(self) -> None:
        """Let the workers draw them. One that is drawn holds up the jobs that come after it."""
        if isinstance(pool := self._runner.executor, WorkerPool) and self._runner.alongside:
            for chore in self._chores:
                if not chore.done and chore.offered is None:
                    chore.offered = pool.offer(chore.function, *chore.arguments, silent)

    def withdraw(self) -> None:
        """Take back those that no worker has drawn, to keep the way clear for other jobs."""
        for chore in self._chores:
            if chore.claim():
                chore.offered = None

    def filling(self, runner: Runner) -> Runner:
        """The runner, with its long waits spent on chores."""
        return replace(runner, idle=self._do_last) if runner.alongside else runner

    def _do_last(self) -> bool:
        chore = next((chore for chore in reversed(self._chores) if chore.claim()), None)
        if chore:
            chore.result, chore.done = chore.function(*chore.arguments, self._runner.progress), True
        return chore is not None

    def _result(self, chore: _Chore) -> Any:
        while not chore.done:
            if not self._do_last() and chore.offered:
                chore.result = self._runner.finish(chore.offered, chore.function, chore.arguments)
                chore.done = True
        return chore.result
