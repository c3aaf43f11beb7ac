"""Telling whoever listens how a run ended. In the desktop, the message bar listens."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any, Callable
from weakref import WeakKeyDictionary

from ...about import tr
from ...compat import ADVANCED
from .stored_run import StoredRun

#: A warning names a parameter as scripts do, "(AREA)", which no dialog shows.
_PARAMETER = r"\(([A-Z_]+)\)(?=[.,;: ]|$)"


@dataclass(eq=False)
class Outcome:
    """What outlives a run. It holds none of the run's data."""

    stored: StoredRun
    algorithm: str = ""
    subject: str = ""
    verdict: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: What the warnings advise: the words for a button, and the settings that it changes.
    remedies: dict[str, dict[str, Any]] = field(default_factory=dict)
    instead: str = ""  #: if the run failed, the algorithm to try with the same parameters
    results: dict[str, Any] = field(default_factory=dict)
    expected: set[str] = field(default_factory=set)  #: the outputs that Processing is to load
    layers: list[str] = field(default_factory=list)  #: the ids of those that it has loaded

    @property
    def run(self) -> str:
        """Tells this run from all others."""
        return str(self.stored.began)

    @property
    def score(self) -> str:
        """The run's one number in words, if it has one."""
        for name, words in (
            ("SCORE", tr("Score {:.3f}")),
            ("MEAN_SCORE", tr("Mean score {:.3f}")),
            ("APLS", tr("APLS {:.3f}")),
        ):
            value = self.results.get(name)
            if isinstance(value, float) and math.isfinite(value):
                return words.format(value)
        return ""

    @property
    def title(self) -> str:
        """The score comes first, where a narrow panel does not cut it off."""
        return ": ".join(filter(None, (self.score or self.algorithm, self.subject)))


#: Each is called when a run ends, and again as each of its layers arrives. In a model, older
#: versions of QGIS make the first call from the model's thread.
listeners: list[Callable[[Outcome], None]] = []
openers: list[Callable[[Any], None]] = []  #: each is given an algorithm whose dialog is opening
_outcomes: WeakKeyDictionary[Any, Outcome] = WeakKeyDictionary()


def announce(job: Any) -> Outcome:
    """Have the job's outcome told once it has succeeded. Until then the outcome is blank."""
    if job not in _outcomes:
        from .recording import record  # It needs the scientific packages.

        outcome = _outcomes[job] = Outcome(record(job))

        def finish(context: Any, feedback: Any) -> None:
            outcome.algorithm, outcome.subject = job.algorithm.displayName(), job.subject
            outcome.verdict = job.verdict
            outcome.warnings = [_in_the_dialogs_words(text, job.algorithm) for text in job.warnings]
            outcome.results, outcome.remedies = job.results, _remedies(job)
            outcome.stored = replace(outcome.stored, subject=job.subject, title=outcome.title)
            tell(outcome)

        job.afterwards.append(finish)
    return _outcomes[job]


def offer_instead(job: Any, algorithm: str, cause: str) -> None:
    """Tell of a run that has failed, and that another algorithm could do."""
    outcome = announce(job)
    outcome.algorithm, outcome.subject = job.algorithm.displayName(), job.subject
    outcome.warnings, outcome.instead = [cause], algorithm
    tell(outcome)


def _remedies(job: Any) -> dict[str, dict[str, Any]]:
    named = {name for text in job.warnings for name in re.findall(_PARAMETER, text)}
    switches = {"ALIGN": tr("Align First"), "COMMON_GROUND": tr("Use Common Ground")}
    remedies: dict[str, dict[str, Any]] = {
        words: {name: True}
        for name, words in switches.items()
        if name in named and job.takes(name) and not job.get("Boolean", name)
    }
    if scale := job.results.get("SUGGESTED_SCALE"):
        remedies[tr("Use a Scale of {scale:g} m").format(scale=scale)] = {"SCALE": scale}
    return remedies


def _in_the_dialogs_words(text: str, algorithm: Any) -> str:
    def words(found: re.Match[str]) -> str:
        if (parameter := algorithm.parameterDefinition(found[1])) is None:
            return found[0]
        path = [tr("Advanced")] if parameter.flags() & ADVANCED else []
        return "({})".format(" › ".join([*path, parameter.description().partition(" (")[0]]))

    return re.sub(_PARAMETER, words, text)


def opening(algorithm: Any) -> None:
    """The algorithm's dialog is about to be built."""
    for opener in openers:
        opener(algorithm)


def tell(outcome: Outcome) -> None:
    for listener in listeners:
        listener(outcome)
