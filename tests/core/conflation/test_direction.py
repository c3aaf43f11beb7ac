import numpy as np
import pytest
from flatnorm.core import FlatNormError, Rule, match, transfer
from flatnorm.core.conflation.directions import looks_oneway, looks_sided
from offsets import town
from shapes import along

BACK = [along(2)[::-1]]


def stacked(seed):
    """A transport model: twins, exact copies, and routes that lie on several streets."""
    rng = np.random.default_rng(seed)
    streets = [np.asarray(line) for line in town(4)]
    twins = [line[::-1] for line in streets if rng.random() < 0.7]
    copies = [line for line in streets if rng.random() < 0.2]
    halves = [np.stack([line[0], line[:2].mean(axis=0)]) for line in streets if rng.random() < 0.2]
    lines = streets + twins + copies + halves
    return [lines[index] for index in rng.permutation(len(lines))]


@pytest.mark.parametrize("seed", range(3))
def test_a_layer_gets_its_own_partners_and_values_back(seed):
    lines = stacked(seed)
    own = list(range(len(lines)))
    found = match(lines, lines)
    assert sorted(found.matches["ref_id"]) == own == found.status["ref_id"].tolist()
    assert (found.matches["ref_id"] == found.matches["cand_id"]).all()
    rules = {rule.name: rule for rule in Rule if rule != Rule.DISTINCT}
    moved = transfer(lines, lines, dict.fromkeys(rules, own), field_rules=rules)
    for values in (*moved.values.values(), moved.lines["source_id"]):
        assert values.tolist() == pytest.approx(own)


def changes(old, new, **fields):
    return match(old, new, fields=fields).status["change"].tolist()


def test_status_sees_twins_swap_values_but_not_copies_change_places():
    twins, copies = [along(0), along(0)[::-1]], [along(0), along(0)]
    assert changes(twins, twins, n=([9, 1], [1, 9])) == ["attributes"] * 2
    assert changes(twins, twins[::-1], n=([9, 1], [1, 9])) == ["same"] * 2
    assert changes(copies, copies, n=([9, 1], [1, 9])) == ["same"] * 2


@pytest.mark.parametrize(
    ("fields", "change"),
    [
        ({"oneway": (["yes"], ["yes"])}, "attributes"),
        ({"oneway": (["yes"], ["-1"])}, "same"),
        ({"oneway": (["no"], ["no"])}, "same"),
        ({"bridge": (["yes"], ["yes"])}, "same"),
        ({"left": ([1], [1]), "right": ([2], [2])}, "attributes"),
        ({"left": ([1], [2]), "right": ([2], [1])}, "same"),
        ({"kerb_left": ([1], [1])}, "attributes"),
    ],
)
def test_status_of_a_reversed_line(fields, change):
    assert changes([along(0)], BACK, **fields) == [change]


@pytest.mark.parametrize(
    ("given", "turned"),
    [
        (["yes", "-1", "no", None], ["-1", "yes", "no", None]),
        (["True", "-1", "False"], ["-1", "True", "False"]),
        (["1", "-1", "0"], ["-1", "1", "0"]),
        (["-1", "0"], ["1", "0"]),
        (["-1", "no"], ["yes", "no"]),
        ([1, -1, 0, 1.0], [-1, 1, 0, -1]),
        ([True, False], [-1, 0]),
        (["FT", "tf", "N", ""], ["tf", "FT", "N", ""]),
        (["F", "T", "B"], ["T", "F", "B"]),
        (["forward", "both"], ["backward", "both"]),
    ],
)
def test_a_one_way_field_is_turned_in_its_own_words(given, turned):
    source = [along(200 * row) for row in range(len(given))]
    for target, wanted in (([line[::-1] for line in source], turned), (source, given)):
        assert transfer(target, source, {"w": given}, oneway="w").values["w"].tolist() == wanted


def test_two_one_way_carriageways_make_a_two_way_road():
    for second, wanted in ((along(-7)[::-1], "no"), (along(-7), "yes")):
        moved = transfer([along(0)], [along(7), second], {"w": ["yes", "yes"]}, oneway="w")
        assert moved.values["w"].tolist() == [wanted]


def test_opposites_are_turned_before_they_are_added():
    fields = {"ab": [900, 100], "ba": [0, 20]}
    source = [along(7), along(-7)[::-1]]
    values = transfer([along(0)], source, fields, Rule.FLOW, opposites={"ab": "ba"}).values
    assert (values["ab"][0], values["ba"][0]) == pytest.approx((920, 100))


def test_the_same_way_leaves_the_other_direction_unused():
    moved = transfer([along(0)], BACK, {"n": [5]}, same_way=True)
    assert moved.values["n"].tolist() == [None] and moved.unused["unused"].tolist() == [1]


def test_a_field_that_may_point_the_wrong_way_earns_a_warning(recwarn):
    fields = {"oneway": ["yes"], "name": ["A"]}
    transfer([along(0)], [along(2)], fields)
    transfer([along(0)], BACK, fields, oneway="oneway")
    transfer([along(0)], BACK, fields, same_way=True)
    assert not recwarn
    with pytest.warns(UserWarning, match="1 line.*other way.* so “oneway” may"):
        transfer([along(0)], BACK, fields)
    with pytest.warns(UserWarning, match="“with”: no direction"):
        transfer([along(0)], BACK, {"w": ["with"]}, oneway="w")


def test_which_fields_look_directional():
    sided = ["cycleway:left", "lanes_forward", "AB_FLOW", "ZIPL", "ZIPR", "LFROMADD", "RFROMADD"]
    plain = ["right_of_way", "label", "bridge", "length_ft", "copyright", "rail", "name"]
    assert [name for name in sided + plain if looks_sided(name, sided + plain)] == sided
    assert looks_oneway("OneWay", ["F", "B"]) and looks_oneway("travel", ["FT", "TF"])
    assert not looks_oneway("bridge", ["F", "T"]) and not looks_oneway("predir", ["N", "SW"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"oneway": "x"}, "no field “x”"),
        ({"opposites": [("a", "a")]}, "“a” can be turned round in one way"),
        ({"opposites": "a=b"}, "must be pairs"),
        ({"oneway": "a", "field_rules": {"a": "mean"}}, "holds directions"),
        ({"field_rules": {"a": "median"}}, "must be 0 to 6"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(FlatNormError, match=message):
        transfer([along(0)], BACK, {"a": [1], "b": [2]}, **options)
