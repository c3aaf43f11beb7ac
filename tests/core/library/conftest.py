from importlib.util import find_spec

# They are absent where the core is tested with only the oldest packages that it needs.
if not all(map(find_spec, ("geopandas", "osmnx", "momepy", "matplotlib"))):
    collect_ignore_glob = ["test_*.py"]
