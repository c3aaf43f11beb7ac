import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session", autouse=True)
def provider(qgis_app, qgis_processing):
    from qgis.analysis import QgsNativeAlgorithms

    from flatnorm.plugin.provider import FlatNormProvider

    providers = FlatNormProvider(), QgsNativeAlgorithms()
    for each in providers:
        qgis_app.processingRegistry().addProvider(each)
    yield providers[0]
    qgis_app.processingRegistry().removeProvider("flatnorm")
