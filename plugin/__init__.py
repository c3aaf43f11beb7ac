"""Everything that knows QGIS. Loading it imports no scientific package: only a run does."""
