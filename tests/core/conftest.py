import pytest


@pytest.fixture(scope="session", autouse=True)
def provider():
    """Overrides the suite's fixture, so that the core's tests run without QGIS."""
