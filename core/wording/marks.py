"""A review's marks as they are saved, in any language, so that filters and colleagues agree."""

TO_FIX, FINE, UNSURE, DONE, UNMARKED = "to fix", "fine", "unsure", "done", ""
