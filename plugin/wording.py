"""The core's words for lengths, areas and a comparison, for the log and the reports alike."""

from ..core.wording import area, distance, verdicts

likeness, verdict = verdicts.likeness, verdicts.of_comparison

__all__ = ["area", "distance", "likeness", "verdict"]
