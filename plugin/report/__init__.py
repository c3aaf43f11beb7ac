"""The HTML reports.

In: a run's verdict, settings and results, in the measuring plane. Out: one offline ``Page``.
"""
