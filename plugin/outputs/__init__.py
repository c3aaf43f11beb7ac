"""Writing results, and handing them to the project.

In: the core's ``Features``. Out: named and styled layers in the reference's CRS.
"""
