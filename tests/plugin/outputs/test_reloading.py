"""A loaded layer shows the new result when its file has been written over."""

import pytest
from layers import run, strip
from qgis import core
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer
from saving import counts, in_background, streets, table

pytestmark = [
    pytest.mark.usefixtures("qgis_new_project"),
    pytest.mark.parametrize("system", ["Windows", "Linux"], indirect=True),
]


def load(source):
    loaded = QgsProject.instance().addMapLayer(QgsVectorLayer(source, "earlier"))
    assert len(list(loaded.getFeatures())) == loaded.featureCount()
    return loaded


@pytest.mark.parametrize("background", [False, True])
@pytest.mark.parametrize(
    "suffix", ["gpkg", "shp", "geojson", "fgb", "gml", "csv", "sqlite", "xlsx"]
)
def test_features_fields_and_metadata_are_the_new_ones(tmp_path, suffix, background):
    path = str(tmp_path / f"a.{suffix}")
    run("compare", **streets(1), REFERENCE_SCORED=path)
    loaded, twin = load(path), load(path)
    parameters = streets(5) | {"RESIDUAL": path}
    results = (
        in_background("compare", parameters)[1] if background else run("compare", **parameters)
    )
    for each in (loaded, twin, QgsVectorLayer(path)):
        assert each.featureCount() == 7
        assert sorted(f["kind"] for f in each.getFeatures()) == ["connector"] * 2 + ["missing"] * 5
    assert f"{results['SCORE']:.6g}" in loaded.metadata().abstract()
    assert loaded.name() == "earlier"
    if loaded.isSpatial():
        assert loaded.extent().height() == pytest.approx(1000)


def test_a_filter_stays_and_a_neighbour_keeps_its_unsaved_edits(tmp_path):
    path = tmp_path / "a.gpkg"
    done = run("compare", **streets(1), RESIDUAL=table(path, "r"), PATCHES=table(path, "p"))
    loaded, neighbour = load(done["RESIDUAL"]), load(done["PATCHES"])
    loaded.setSubsetString("kind = 'missing'")
    assert neighbour.startEditing() and neighbour.deleteFeature(1)
    run("compare", **streets(5), RESIDUAL=table(path, "r"))
    assert loaded.featureCount() == 5
    with pytest.raises(QgsProcessingException, match="“earlier” has unsaved edits"):
        run("compare", **strip(), PATCHES=table(path, "p"))
    assert neighbour.commitChanges()
    assert counts(path) == {"r": 7, "p": 0}


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_a_models_next_step_reads_the_new_file(tmp_path, suffix):
    path = str(tmp_path / f"a.{suffix}")
    run("compare", **streets(1), RESIDUAL=path)
    loaded = load(path)
    source = core.QgsProcessingModelChildParameterSource
    model = core.QgsProcessingModelAlgorithm("two steps", "tests")
    first = core.QgsProcessingModelChildAlgorithm("flatnorm:compare")
    first.setChildId("first")
    for name, given in streets(5).items():
        QgsProject.instance().addMapLayer(given)
        first.addParameterSources(name, [source.fromStaticValue(given.id())])
    second = core.QgsProcessingModelChildAlgorithm("native:centroids")
    second.setChildId("second")
    second.addParameterSources("INPUT", [source.fromChildOutput("first", "RESIDUAL")])
    for step, name in ((first, "RESIDUAL"), (second, "OUTPUT")):
        output = core.QgsProcessingModelOutput(name, name)
        output.setChildId(step.childId())
        output.setChildOutputName(name)
        step.setModelOutputs({name: output})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    names = {d.description(): d.name() for d in model.destinationParameterDefinitions()}
    centres = tmp_path / "centres.gpkg"
    assert in_background(model, {names["RESIDUAL"]: path, names["OUTPUT"]: str(centres)})[0]
    assert counts(centres) == {"centres": 7} and loaded.featureCount() == 7


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "sqlite"])
def test_a_scripts_own_layer_does_not_keep_the_old_file_alive(tmp_path, suffix):
    path = str(tmp_path / f"a.{suffix}")
    earlier = run("compare", **streets(1), RESIDUAL=path)
    assert len(earlier.column("RESIDUAL", "kind")) == 3
    assert len(run("compare", **streets(5), RESIDUAL=path).column("RESIDUAL", "kind")) == 7


def test_a_loaded_shapefile_with_an_index_is_written_over(tmp_path):
    path = tmp_path / "a.shp"
    run("compare", **streets(1), RESIDUAL=str(path))
    loaded = load(str(path))
    assert loaded.dataProvider().createSpatialIndex() and loaded.hasSpatialIndex()
    window = core.QgsRectangle(680_100, 5_000_100, 680_300, 5_002_000)
    assert len(list(loaded.getFeatures(window))) == 1
    run("compare", **streets(5), RESIDUAL=str(path))
    assert len(list(loaded.getFeatures(window))) == 5
    assert not path.with_suffix(".qix").exists()
