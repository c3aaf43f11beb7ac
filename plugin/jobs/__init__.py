"""The work of each algorithm, as ``run(job)``. Imported only after the package check."""
