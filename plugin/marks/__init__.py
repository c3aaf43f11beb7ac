"""A review's marks and notes: which layers can have them, and which rows of a new run get them."""

#: As they are saved, in any language, so that filters, algorithms and colleagues can rely on them.
TO_FIX, FINE, UNSURE, DONE, UNMARKED = "to fix", "fine", "unsure", "done", ""
#: The fields that the analyst fills in. Layers of version 1.1 have no ``note``.
REVIEW_FIELDS = ("review", "note")
