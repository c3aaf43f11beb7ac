import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session", autouse=True)
def provider(qgis_app, qgis_processing):
    from flatnorm.plugin.provider import FlatNormProvider

    provider = FlatNormProvider()
    qgis_app.processingRegistry().addProvider(provider)
    yield provider
    qgis_app.processingRegistry().removeProvider("flatnorm")
