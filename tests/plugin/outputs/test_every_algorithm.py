"""What holds for outputs holds in every algorithm, also in one that is added later."""

import csv

import pytest
import shapely
from flatnorm.plugin.about import version
from layers import Log, pair, polygons, run
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer
from saving import counts, in_background, snapshot, table
from shapes import ROOT
from to_disk import saved

#: Those that write layers. The tests of ``exporttasks`` try the same things on its one file.
ALGORITHMS = sorted(
    {x.parent.name for x in ROOT.glob("plugin/algorithms/*/work.py")} - {"exporttasks"}
)
QUICK = {"REGION_COUNT": 1, "TRIALS": 1, "RADII": "1", "SCALES": "25", "FIELDS": ["name"]}
FORMULA = "=1+1"


def setting(name):
    """The algorithm, its inputs, and the names of its layer outputs."""
    algorithm = QgsApplication.processingRegistry().algorithmById(f"flatnorm:{name}")
    reference = [[(0, 0), (200, 4), (400, 0)], [(0, 0), (0, 200)]]
    candidate = [[(0, 0), (200, 8), (400, 0)]]
    if name == "areabetween":
        reference.pop()
    layers = pair(reference, candidate, fields="field=name:string", rows=[[FORMULA]] * 2)
    first, second = layers.values()
    values = QUICK | layers | {"INPUT": first, "TARGET": first, "SOURCE": second}
    values |= {"BASE": second, "OTHER": first}
    values["OBSTACLES"] = polygons(shapely.box(100, 100, 110, 110))
    inputs = {key: value for key, value in values.items() if algorithm.parameterDefinition(key)}
    sinks = [d.name() for d in algorithm.parameterDefinitions() if d.type() == "sink"]
    return algorithm, inputs, sinks


class CancelsAtTheEnd(Log):
    def __init__(self, last_words):
        super().__init__()
        self._last_words = last_words

    def pushInfo(self, text):
        if text == self._last_words:
            self.cancel()


@pytest.mark.parametrize("name", ALGORITHMS)
def test_results_are_saved_beside_an_input_and_outlast_a_cancel(tmp_path, name):
    algorithm, inputs, sinks = setting(name)
    (folder := tmp_path / "O'Brien").mkdir()
    first = next(key for key in ("REFERENCE", "INPUT", "TARGET", "BASE") if key in inputs)
    rows = inputs[first].featureCount()
    path = inputs[first] = saved(inputs[first], folder / "town.gpkg")
    outputs = {sink: table(path, sink) for sink in sinks}
    succeeded, results = in_background(algorithm, inputs | outputs, log := Log())
    assert succeeded and counts(path).keys() == {"town", *sinks} and counts(path)["town"] == rows
    for sink in sinks:
        layer = QgsVectorLayer(results[sink])
        layer.loadDefaultMetadata()
        assert "town" in layer.metadata().abstract() and version() in layer.metadata().abstract()
        assert layer.listStylesInDatabase()[0] == 1 or not layer.isSpatial()
    del layer

    inputs[first], before = f"{path}|layername=town", snapshot(folder)
    with pytest.raises(QgsProcessingException, match="overwrite the input"):
        run(name, **inputs, **{sinks[0]: table(path, "town")})
    last_words = [text for text in log.info if "Task" not in text][-1]
    with pytest.raises(QgsProcessingException, match=r"cancelled\. No file was changed"):
        run(name, **inputs, **outputs, log=CancelsAtTheEnd(last_words))
    assert snapshot(folder) == before


@pytest.mark.parametrize("name", ALGORITHMS)
def test_only_a_copied_field_can_start_a_formula(tmp_path, name):
    _, inputs, sinks = setting(name)
    run(name, **inputs, **{sink: str(tmp_path / f"{sink}.csv") for sink in sinks})
    cells = set()
    for sink in sinks:
        with open(tmp_path / f"{sink}.csv", newline="", encoding="utf-8-sig") as file:
            cells |= {cell for row in csv.DictReader(file) for cell in row.items()}
    assert {field for field, text in cells if text == FORMULA} <= {"name"}
    assert (("label", "'" + FORMULA) in cells) == name.startswith(("compare", "match"))


@pytest.mark.parametrize("name", ALGORITHMS)
def test_postgis_takes_every_output_and_outlasts_a_cancel(database, name):
    algorithm, inputs, sinks = setting(name)
    expected = run(name, *sinks, **inputs)
    first = next(key for key in ("REFERENCE", "INPUT", "TARGET", "BASE") if key in inputs)
    inputs[first] = database.load(inputs[first], "town")
    outputs = {sink: database.output(sink) for sink in sinks}
    log = Log()
    assert in_background(algorithm, inputs | outputs, log)[0]
    before = database.counts()
    assert before == {"town": inputs[first].featureCount()} | {
        sink: expected.layer(sink).featureCount() for sink in sinks
    }
    tables = database.sql("SELECT oid FROM pg_class ORDER BY oid")
    with pytest.raises(QgsProcessingException, match="overwrite the input"):
        run(name, **inputs, **{sinks[0]: database.output("town")})
    last_words = [text for text in log.info if "Task" not in text][-1]
    with pytest.raises(QgsProcessingException, match=r"cancelled\. No table was changed"):
        run(name, **inputs, **outputs, log=CancelsAtTheEnd(last_words))
    assert database.sql("SELECT oid FROM pg_class ORDER BY oid") == tables
    done = run(name, **inputs, **outputs)
    assert {sink: done.layer(sink).featureCount() for sink in sinks}.items() <= before.items()
