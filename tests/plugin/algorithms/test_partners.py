"""What every algorithm that pairs lines takes and says: classes, and a better scale."""

import pytest
from layers import layer, run
from qgis.core import QgsProcessingException
from shapes import along

PAIRING = pytest.mark.parametrize("name", ["compare", "comparetiled", "match", "transfer"])


def roles(name):
    return ("TARGET", "SOURCE") if name == "transfer" else ("REFERENCE", "CANDIDATE")


def inputs(name, candidate, field="highway"):
    """A street, against lines that are a street and then footways."""
    rows, fields = [["residential"], ["footway"]], f"field={field}:string"
    layers = (layer(lines, fields=fields, rows=rows) for lines in ([along(0)], candidate))
    return dict(zip(roles(name), layers))


def unpaired(name, done):
    if name == "match":
        return 2000 * (1 - done["CANDIDATE_MATCHED"])
    return done["UNUSED_LENGTH" if name == "transfer" else "EXTRA_LENGTH"]


@PAIRING
@pytest.mark.parametrize("field", ["highway", "FClass", "class"])
def test_a_usual_class_field_keeps_a_street_from_its_footway(name, field):
    layers = inputs(name, [along(5), along(-4)], field)
    classed, plain = run(name, **layers), run(name, **layers, USE_CLASSES=False)
    assert (unpaired(name, classed), unpaired(name, plain)) == pytest.approx((1000, 0), abs=2)
    assert sum(f"“{field}”" in line for line in classed.log.info) == 2
    assert not any(f"“{field}”" in line for line in plain.log.info)


@PAIRING
def test_any_field_can_be_the_class_and_a_wrong_one_is_refused(name):
    layers = inputs(name, [along(5), along(-4)], "sort")
    first, second = (f"{role}_CLASS" for role in roles(name))
    done = run(name, **layers, **{first: "sort", second: "sort"})
    assert unpaired(name, done) == pytest.approx(1000, abs=2)
    with pytest.raises(QgsProcessingException, match=f"“kind”.*{second}"):
        run(name, **layers, **{second: "kind"})


@PAIRING
@pytest.mark.parametrize(("gap", "scale"), [(4, None), (220, 250)])
def test_a_larger_scale_is_suggested(name, gap, scale):
    done = run(name, **inputs(name, [along(gap)]))
    assert done["SUGGESTED_SCALE"] == scale
    assert any("scale of 250 m" in line for line in done.log.warnings) == bool(scale)
