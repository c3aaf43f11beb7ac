import pytest
from flatnorm.plugin.marks.layers import is_reviewable
from layers import TEMPORARY, pair, run
from qgis.core import QgsProcessingModelAlgorithm
from shapes import ROOT


def example():
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(ROOT / "resources" / "long_missing_lines.model3"))
    return model


def test_the_designer_finds_it_valid():
    assert example().validate() == (True, [])


def test_it_keeps_the_long_missing_changes_ready_for_review():
    both, extra = [(0, 0), (400, 0)], [(0, 900), (200, 900)]
    long, short = [(0, 300), (300, 300)], [(0, 600), (80, 600)]
    model = example()
    (output,) = (definition.name() for definition in model.destinationParameterDefinitions())
    done = run(model, **pair([both, long, short], [both, extra]), **{output: TEMPORARY})
    assert done.column(output, "length_m") == pytest.approx([300], rel=1e-3)
    assert done.column(output, "score") == pytest.approx([580 / 1380], rel=1e-3)
    assert is_reviewable(done.layer(output))
