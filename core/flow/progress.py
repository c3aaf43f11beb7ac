"""Progress of a solve that raises patches, then lowers them, in an unknown number of rounds."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..errors import Progress


def report_rounds(rounds: Iterable[int], half: int, progress: Progress) -> None:
    """Run the rounds of the first (0) or second (1) half. Each tells how many nodes are unsettled.

    That number falls by a roughly constant factor, so its logarithm measures the time left.
    """
    first, done = 0, 0.0
    for left in rounds:
        first = first or left
        done = max(done, 1 - math.log1p(left) / math.log1p(first))
        progress((half + done) / 2)
