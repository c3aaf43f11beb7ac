"""The whole loop in the real desktop: compare, mark, apply, and compare again."""

import os

import pytest
from desktop.launch import HERE, launch
from shapes import SHARED, needs_shared

WASHINGTON = [SHARED / "data" / "washington" / f"{x}.gpkg" for x in ("candidate", "reference")]


@pytest.mark.parametrize(
    "paths", [[], pytest.param(WASHINGTON, marks=needs_shared)], ids=["sample", "washington"]
)
def test_a_few_clicks_leave_nothing_to_fix(tmp_path, monkeypatch, paths):
    monkeypatch.setenv("FLATNORM_PAIR", os.pathsep.join(map(str, paths)))
    seen = launch(tmp_path, HERE / "story_of_the_loop.py")
    assert seen["actions"] == ["Menu", "Run", "Review", "Apply…", "Run", "Compare Again"]
    assert seen["dialogs over the review"] == 0 and seen["merged"][0].startswith("Added ")
    assert seen["tally"].endswith("Nothing marked is left to fix.")
    assert "missing" in seen["before"] and all(mark != "to fix" for _, mark in seen["after"])
    if not paths:
        assert seen["after"] == [[kind, "fine"] for kind in seen["before"] if kind != "missing"]
    assert sum(name.startswith("Score") for name, _ in seen["tree"]) == 1
