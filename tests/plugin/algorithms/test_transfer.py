import pytest
from layers import TEMPORARY, layer, reprojected, run
from qgis.core import (
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, QTime
from shapes import SHARED, along, needs_shared
from to_disk import saved

FACTS = ["source_id", "same_way", "confidence"]
VALUES = {
    "integer": (5, 7),
    "long": (2**40, 2**62 + 1),
    "double": (0.5, 1.25),
    "string": ("Straße", "=1+1"),
    "boolean": (False, True),
    "date": (QDate(1999, 12, 31), QDate(2020, 5, 1)),
    "time": (QTime(9, 0), QTime(10, 30)),
    "datetime": (QDateTime(2020, 5, 1, 9, 0), QDateTime(2020, 5, 1, 10, 0)),
    "binary": (QByteArray(b"a"), QByteArray(b"\x00b")),
}


def every_type():
    """The second line is the longer, and has the greater values."""
    fields = "&".join(f"field={kind}:{kind}" for kind in VALUES)
    source = layer([along(3, 0, 300), along(3, 300)], fields=fields, rows=[*zip(*VALUES.values())])
    return {"TARGET": layer([along(0), along(500)]), "SOURCE": source}


def counts(lines, *values):
    return layer(lines, name="counts", fields="field=n:integer", rows=[[n] for n in values])


def test_every_field_keeps_its_type_and_value():
    layers = every_type()
    done = run("transfer", "OUTPUT", **layers)
    for field in layers["SOURCE"].fields():
        assert done.layer("OUTPUT").fields().field(field.name()).type() == field.type()
        assert done.column("OUTPUT", field.name()) == [VALUES[field.name()][1], None]
    assert done.column("OUTPUT", "matched") == [1, 0] and done["MATCHED_COUNT"] == 1


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".csv"])
def test_every_field_can_be_saved(tmp_path, suffix):
    files = {name: str(tmp_path / f"{name}{suffix}") for name in ("OUTPUT", "UNUSED")}
    kinds = [kind for kind in VALUES if kind != "long"]
    done = run("transfer", **every_type(), **files, FIELDS=kinds)
    assert float(done.column("OUTPUT", "double")[0]) == 1.25
    assert done.column("OUTPUT", "string")[0].endswith("=1+1")


@pytest.mark.parametrize(("rule", "which"), [(4, 0), (5, 1)])
def test_least_and_greatest_take_numbers_and_dates(rule, which):
    kinds = [kind for kind in VALUES if kind not in ("string", "binary")]
    done = run("transfer", "OUTPUT", **every_type(), FIELDS=kinds, RULE=rule)
    assert [done.column("OUTPUT", kind)[0] for kind in kinds] == [VALUES[k][which] for k in kinds]


def test_distinct_values_are_text():
    done = run("transfer", "OUTPUT", **every_type(), RULE=6, PREFIX="all_")
    assert done.column("OUTPUT", "all_integer") == ["5; 7", None]
    assert done.column("OUTPUT", "all_date") == ["1999-12-31; 2020-05-01", None]


@pytest.mark.parametrize(
    ("rule", "field"), [(1, "string"), (2, "date"), (3, "boolean"), (4, "string")]
)
def test_a_rule_that_does_not_fit_is_refused_by_name(rule, field):
    with pytest.raises(QgsProcessingException, match=f"he rule “.* field “{field}”"):
        run("transfer", "OUTPUT", **every_type(), FIELDS=["double", field], RULE=rule)


def test_two_carriageways_of_500_give_1000_in_another_crs():
    target = reprojected(layer([along(0)]), "EPSG:4326")
    source = counts([along(7), along(-7)[::-1]], 500, 500)
    done = run("transfer", "OUTPUT", TARGET=target, SOURCE=source, RULE=3)
    assert done.column("OUTPUT", "n") == [pytest.approx(1000)]
    assert done.layer("OUTPUT").crs() == target.crs()


def test_a_total_and_what_is_unused_add_up():
    source = counts([along(3), along(400), None, along(800)], 9, 7, 2, None)
    target = layer([along(0, 0, 100), along(0, 100, 600)])
    done = run("transfer", "OUTPUT", "UNUSED", TARGET=target, SOURCE=source, RULE=2)
    assert done.column("OUTPUT", "n") == pytest.approx([0.9, 4.5])
    assert done.column("UNUSED", "n") == pytest.approx([3.6, 7, 2, None])
    assert done.column("UNUSED", "unused") == pytest.approx([0.4, 1, 1, 1])
    assert done["UNUSED_LENGTH"] == pytest.approx(2400, abs=0.5)


def test_the_targets_own_fields_keep_their_names(tmp_path):
    own = "field=n:string&field=matched:string"
    target = layer([along(0, 0, 500), along(0, 500)], fields=own, rows=[["a", "b"]] * 2)
    source = saved(counts([along(3)], 9), tmp_path / "counts.gpkg")
    done = run("transfer", TARGET=target, SOURCE=source, OUTPUT=str(tmp_path / "out.gpkg"))
    names = done.layer("OUTPUT").fields().names()
    assert names == ["fid", "n", "matched", "src_fid", "n_1", "matched_1", *FACTS]
    assert [done.column("OUTPUT", name)[1] for name in names[:6]] == [2, "a", "b", 1, 9, 1]


def test_a_source_without_the_field_is_named():
    with pytest.raises(QgsProcessingException, match="“counts”: it has no field “m”"):
        run(
            "transfer", "OUTPUT", TARGET=layer([along(0)]), SOURCE=counts([along(3)], 1), FIELDS="m"
        )


def test_a_model_can_apply_one_rule_after_another(tmp_path):
    target = saved(layer([along(0)]), tmp_path / "target.geojson")
    source = saved(counts([along(7), along(-7)], 400, 600), tmp_path / "counts.geojson")
    given, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm()
    earlier = given.fromStaticValue(target)
    for step, rule in (("mean_", 1), ("flow_", 3)):
        child = QgsProcessingModelChildAlgorithm("flatnorm:transfer")
        child.setChildId(step)
        child.addParameterSources("TARGET", [earlier])
        for name, value in {
            "SOURCE": source,
            "FIELDS": ["n"],
            "RULE": rule,
            "PREFIX": step,
        }.items():
            child.addParameterSources(name, [given.fromStaticValue(value)])
        model.addChildAlgorithm(child)
        earlier = given.fromChildOutput(step, "OUTPUT")
    output = QgsProcessingModelOutput("result")
    output.setChildId(step)
    output.setChildOutputName("OUTPUT")
    model.childAlgorithm(step).setModelOutputs({"result": output})
    model.updateDestinationParameters()
    done = run(model, **{"flow_:result": TEMPORARY})
    values = [done.column("flow_:result", name)[0] for name in ("mean_n", "flow_n")]
    assert values == pytest.approx([500, 1000])


def test_long_names_stay_apart_in_a_shapefile(tmp_path):
    fields = "field=speed_limit_day:integer&field=speed_limit_night:integer"
    source = layer([along(3)], fields=fields, rows=[[50, 30]])
    done = run("transfer", TARGET=layer([along(0)]), SOURCE=source, OUTPUT=str(tmp_path / "a.shp"))
    assert next(done.layer("OUTPUT").getFeatures()).attributes()[:3] == [50, 30, 1]


@needs_shared
def test_washingtons_names_arrive():
    """Where the source has the target's name at all. Some streets have a second name there."""
    folder = SHARED / "data" / "washington"
    files = {"TARGET": str(folder / "reference.gpkg"), "SOURCE": str(folder / "candidate.gpkg")}
    done = run("transfer", "OUTPUT", **files, FIELDS="key", PREFIX="new_")
    own, new = done.column("OUTPUT", "key"), done.column("OUTPUT", "new_key")
    right = [a == b for a, b in zip(own, new) if b and a in new]
    assert len(right) > 300 and sum(right) > 0.91 * len(right)
