"""Scores that may come from a sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array

#: With up to this many starting points, all are used: that takes about a second.
EXACT_UP_TO = 2000


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float = 0.0  #: the standard error
    exact: bool = True

    @staticmethod
    def of_sample(values: Array) -> Estimate:
        return Estimate(
            float(values.mean()), float(np.sqrt(values.var(ddof=1) / len(values))), False
        )

    def times(self, other: Estimate) -> Estimate:
        error = float(np.hypot(self.value * other.error, other.value * self.error))
        return Estimate(self.value * other.value, error, self.exact and other.exact)


def harmonic_mean(a: Estimate, b: Estimate) -> Estimate:
    """Of two independent estimates, with the error to first order."""
    total, exact = a.value + b.value, a.exact and b.exact
    if not total:
        return Estimate(0.0, 0.0, exact)
    error = 2 * float(np.hypot(b.value**2 * a.error, a.value**2 * b.error)) / total**2
    return Estimate(2 * a.value * b.value / total, error, exact)
