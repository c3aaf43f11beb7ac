import pytest

for package in ("geopandas", "osmnx", "momepy", "matplotlib"):
    pytest.importorskip(package)
