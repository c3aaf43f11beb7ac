"""Filling a run's outputs. In: the core's ``Features``, or an input's. Out: rows in a sink."""
