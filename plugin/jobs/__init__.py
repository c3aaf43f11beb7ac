"""The work of each algorithm, as ``run(job)``. Imported only once the packages are known to be there."""
