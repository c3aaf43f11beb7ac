"""A review's marks: which layers can have them, and which rows of a new run they belong to."""
