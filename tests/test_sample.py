"""The sample shows each kind of finding, and nothing that was not planted in it."""

import pytest
from flatnorm.scripts import make_sample
from layers import SAMPLE, run


def test_the_changes_are_those_that_were_planted():
    done = run("compare", "CHANGES", **SAMPLE)
    found = set(zip(done.column("CHANGES", "kind"), done.column("CHANGES", "label")))
    assert found == {
        ("missing", "Chapel Street"),
        ("missing", "Weir Crescent"),
        ("extra", "Meadow View"),
        ("extra", "Lark Rise"),
        ("extra", "Glebe Path"),
        ("moved", "Mill Lane"),
        ("doubled", "Airport Parkway"),
        ("doubled", "Market Circle"),
    }
    assert not done.log.warnings


def test_one_junction_is_broken():
    done = run("connectivity", "BREAKS", **SAMPLE)
    assert done.column("BREAKS", "kind") == ["broken"]
    assert done.column("BREAKS", "gap_m") == pytest.approx([make_sample.UNDERSHOOT], abs=0.1)
