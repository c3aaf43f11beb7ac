"""A run that fails, however it does, leaves every file as it was."""

import errno
import os
import sqlite3
from contextlib import closing

import pytest
from flatnorm.plugin import sqlite
from flatnorm.plugin.outputs.drafts import swapping
from layers import run
from qgis.core import QgsProcessingException
from saving import CancelsLate, counts, in_background, query, size_limit, snapshot, streets, table

FORMATS = ["gpkg", "shp", "geojson", "gml", "xlsx", "ods", "csv", "fgb", "sqlite", "kml", "tab"]


def everywhere(folder):
    return {
        "RESIDUAL": table(folder / "all.gpkg", "residual"),
        "PATCHES": str(folder / "gaps.shp"),
        "MESH": table(folder / "all.gpkg", "mesh"),
        "REFERENCE_SCORED": str(folder / "scored.geojson"),
        "CANDIDATE_SCORED": table(folder / "more.sqlite", "scored"),
        "REPORT": str(folder / "report.html"),
    }


@pytest.mark.parametrize("algorithm", ["compare", "comparetiled"])
def test_a_late_cancel_is_an_error_and_changes_nothing(tmp_path, algorithm):
    def attempt():
        with pytest.raises(QgsProcessingException, match=r"cancelled\. No file was changed"):
            run(algorithm, log=CancelsLate(), **streets(5), **outputs)

    outputs = everywhere(tmp_path) | ({"REGION_COUNT": 0} if algorithm == "compare" else {})
    attempt()
    assert snapshot(tmp_path) == {}
    run(algorithm, **streets(2), **outputs)
    before = snapshot(tmp_path)
    attempt()
    assert not in_background(algorithm, streets(5) | outputs, CancelsLate())[0]
    assert snapshot(tmp_path) == before
    assert counts(tmp_path / "all.gpkg")["residual"] == 4


def whole_or_untouched(folder, path, limit, inputs):
    """Try to replace 4 lines with 302. Gives whether that worked."""
    before = snapshot(folder)
    try:
        with limit:
            run("compare", **inputs, RESIDUAL=str(path))
    except QgsProcessingException as error:
        assert str(path) in str(error) and ".flatnorm-" not in str(error)
        assert snapshot(folder) == before
        return False
    assert list(counts(path).values()) == [302]
    assert all(snapshot(folder).values())
    return True


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_that_is_cut_short_never_replaces_the_earlier_one(tmp_path, suffix):
    path, trial, inputs = tmp_path / "out" / f"a.{suffix}", tmp_path / f"a.{suffix}", streets(300)
    path.parent.mkdir()
    run("compare", **inputs, RESIDUAL=str(trial))
    run("compare", **streets(2), RESIDUAL=str(path))
    needed = max(p.stat().st_size for p in tmp_path.glob("a.*") if p.suffix not in (".qml", ".qmd"))
    for size in (100, needed // 2, needed - 50):
        assert not whole_or_untouched(path.parent, path, size_limit(size), inputs)
    assert whole_or_untouched(path.parent, path, size_limit(2 * needed + 200_000), inputs)


def test_a_geopackage_that_cannot_grow_keeps_its_tables_and_the_other_files(tmp_path):
    outputs = {"RESIDUAL": table(tmp_path / "a.gpkg", "r"), "PATCHES": str(tmp_path / "p.shp")}
    run("compare", **streets(2), **outputs)
    query(tmp_path / "a.gpkg", "CREATE TABLE ballast AS SELECT zeroblob(500000)")
    before, inputs = snapshot(tmp_path), streets(300)
    with (
        size_limit(len(before["a.gpkg"]) + 1),
        pytest.raises(QgsProcessingException, match=r"Cannot write the results to .*a\.gpkg"),
    ):
        run("compare", **inputs, **outputs)
    assert snapshot(tmp_path) == before


def test_a_report_that_does_not_fit(tmp_path):
    report = str(tmp_path / "report.html")
    run("compare", **streets(2), REPORT=report, REGION_COUNT=0)
    before = snapshot(tmp_path)
    with size_limit(2000), pytest.raises(QgsProcessingException, match=r"the report.*too large"):
        run("compare", **streets(3), REPORT=report, REGION_COUNT=0)
    assert snapshot(tmp_path) == before


def test_a_geopackage_that_another_program_has_locked(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite, "_PATIENCE", 0.05)
    outputs = {"RESIDUAL": str(tmp_path / "z.gpkg"), "PATCHES": str(tmp_path / "a.shp")}
    run("compare", **streets(2), **outputs)
    before = snapshot(tmp_path)
    with closing(sqlite3.connect(tmp_path / "z.gpkg")) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(QgsProcessingException, match=r"locked.*close it there"):
            run("compare", **streets(3), **outputs)
    assert snapshot(tmp_path) == before


def test_open_files_are_written_in_place_on_windows(tmp_path, held_open):
    outputs = {"RESIDUAL": str(tmp_path / "a.shp"), "REFERENCE_SCORED": str(tmp_path / "b.gpkg")}
    run("compare", **streets(9), **outputs)
    held_open.update(tmp_path / name for name in ("a.shp", "a.shx", "a.dbf", "b.gpkg"))
    run("compare", **streets(3), **outputs)
    assert counts(tmp_path / "a.shp") | counts(tmp_path / "b.gpkg") == {"a": 5, "b": 4}


def test_one_file_that_cannot_be_replaced_brings_the_others_back(tmp_path, held_open, monkeypatch):
    def locked_by_excel(path, mode):
        if path == tmp_path / "z.xlsx":
            raise PermissionError(errno.EACCES, "The file is in use")
        return open(path, mode)

    outputs = everywhere(tmp_path) | {"MESH": str(tmp_path / "z.xlsx"), "REGION_COUNT": 0}
    run("compare", **streets(2), **outputs)
    before = snapshot(tmp_path)
    held_open.update({tmp_path / "gaps.dbf", tmp_path / "scored.geojson", tmp_path / "z.xlsx"})
    monkeypatch.setattr(swapping, "open", locked_by_excel, raising=False)
    with pytest.raises(QgsProcessingException, match=r"z\.xlsx: The file is in use.*No file was"):
        run("compare", **streets(5), **outputs)
    assert snapshot(tmp_path) == before


def test_a_folder_that_refuses_new_entries_is_refused_at_once(tmp_path, monkeypatch):
    """As under an access list on Windows, which ``os.access`` does not read."""
    tries = []

    def denied(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "mkdir", denied)
        with pytest.raises(QgsProcessingException, match="its folder is read-only"):
            run("compare", **streets(1), RESIDUAL=str(tmp_path / "a.shp"))
    assert len(tries) == 1
