"""In: a base and another layer. Out: the base with what only the other has, joined up."""
