"""The errors that the core raises, and the callback through which a caller can stop it."""

from __future__ import annotations

from importlib import import_module
from typing import Any, Callable

#: Called with the share of the work done, 0 to 1. It stops the work by raising.
Progress = Callable[[float], None]

#: Mesh vertices in one solve: those of the input, the crossings and the added ones.
MAX_VERTICES = 4_000_000


class FlatNormError(ValueError):
    """Input that cannot be measured. The message says why, for the person who gave it."""


class FlatNormWarning(UserWarning):
    """Input that can be measured, but probably not as the person who gave it meant."""


class TooLargeError(FlatNormError):
    """The mesh would have more than ``MAX_VERTICES`` vertices."""

    #: Whether cutting the layers into tiles is a way out. It is not where lines crowd one spot.
    tiles_help = True


def check_size(count: float, counted: str) -> None:
    """Refuse a mesh over the size limit, before its arrays are allocated."""
    if count > MAX_VERTICES:
        raise TooLargeError(
            f"The layers are too large for one mesh: they have at least {count:,.0f} {counted}, "
            f"and the limit is {MAX_VERTICES:,}."
        )


def check_positive(value: float, name: str) -> float:
    """Return a length that is finite and above zero, or refuse it."""
    if not 0 < value < float("inf"):
        raise FlatNormError(f"The {name} must be a positive number, not {value:g}.")
    return float(value)


def check_lambda(lam: float) -> float:
    if not 0 <= lam < float("inf"):
        raise FlatNormError(f"λ must be zero or a positive number, not {lam:g}.")
    return float(lam)


def optional_package(module: str) -> Any:
    """Import what only an extra installs, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"This needs {package}: run “pip install {package}”.") from error


def silent(done: float) -> None:
    """The ``Progress`` of a caller who does not listen."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """Map one stage's own 0 to 1 onto its share of the whole."""
    return lambda done: progress(start + (end - start) * done)


def check_not_negative(value: float, name: str) -> float:
    return 0.0 if value == 0 else check_positive(value, name)
