"""Run Again: repeating a stored run in the place of its layers.

In: a ``StoredRun``. Out: the same layers with new rows and the old marks, and a tally of both.
"""
