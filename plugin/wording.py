"""The core's words for lengths and areas, for the log and the reports alike."""

from ..core.wording import area, distance

__all__ = ["area", "distance"]
