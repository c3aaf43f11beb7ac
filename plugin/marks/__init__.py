"""A review's marks and notes: which layers can have them, and which rows of a new run get them."""

from ...core.wording import DONE, FINE, TO_FIX, UNMARKED, UNSURE

__all__ = ["DONE", "FINE", "REVIEW_FIELDS", "TO_FIX", "UNMARKED", "UNSURE"]

#: The fields that the analyst fills in. Layers of version 1.1 have no ``note``.
REVIEW_FIELDS = ("review", "note")
