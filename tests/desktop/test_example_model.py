from qgis.core import QgsProcessingModelAlgorithm
from shapes import ROOT


def example():
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(ROOT / "resources" / "long_missing_lines.model3"))
    return model


def test_the_designer_finds_it_valid():
    assert example().validate() == (True, [])
