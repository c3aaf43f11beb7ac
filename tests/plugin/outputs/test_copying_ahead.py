"""`transfer` begins its output in idle moments. However many there are, the file is the same."""

import pytest
from flatnorm.plugin.algorithms.match import pairing
from flatnorm.plugin.algorithms.transfer import writing
from flatnorm.plugin.inputs import source
from flatnorm.plugin.outputs.geopackage.filling import Filler
from layers import Log, layer, run
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate
from saving import counts, query, snapshot
from shapes import along
from to_disk import saved

STREETS = 25


@pytest.fixture
def idling(monkeypatch):
    """Sets how many idle steps are taken before the pairing, and gives the batches amended."""
    monkeypatch.setattr(writing, "_WORTH_BEGINNING", 0)
    monkeypatch.setattr(source, "_WORTH_BULK", 0)
    monkeypatch.setattr(source, "_BATCH", 10)
    find, amend, amended = pairing.find_partners, Filler.amend, []
    monkeypatch.setattr(Filler, "amend", lambda *given: amended.append(amend(*given)))

    def set_steps(count, then=lambda: None):
        def finding(layers, options, hire):
            job = hire().idle.__self__
            for _ in range(count):
                job.idle(0)
            job.meanwhile = iter(())
            then()
            return find(layers, options, hire)

        monkeypatch.setattr(pairing, "find_partners", finding)
        return amended

    return set_steps


def inputs(folder, suffix=".gpkg", kind="string", value=None):
    """Each second street has a partner, which runs against it, and one has no geometry."""
    streets = [along(200 * k, 0, 100) for k in range(STREETS - 1)]
    names = [[value or f"Gade {k} ø"] for k in range(STREETS)]
    target = layer([*streets, None], fields=f"field=own:{kind}", rows=names)
    partners = [line[::-1] for line in streets[::2]]
    rows = [[k, f"{k}"] for k in range(len(partners))]
    given = layer(partners, fields="field=count:integer&field=ref:string", rows=rows)
    return {"TARGET": saved(target, folder / f"target{suffix}"), "SOURCE": given, "WORKERS": 2}


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
@pytest.mark.parametrize("steps", [0, 1, 2, 4, 99])
def test_every_row_has_its_values_and_is_in_the_index(idling, tmp_path, suffix, steps):
    amended, path = idling(steps), tmp_path / "out.gpkg"
    run("transfer", **inputs(tmp_path, suffix), OUTPUT=str(path))
    assert bool(amended) == (steps > 1)
    assert query(path, "SELECT fid, own, count, ref, matched, source_id, same_way FROM out") == [
        (k + 1, f"Gade {k} ø", k // 2, f"{k // 2}", 1, k // 2 + 1, 0)
        if k % 2 == 0 and k < STREETS - 1
        else (k + 1, f"Gade {k} ø", None, None, 0, None, None)
        for k in range(STREETS)
    ]
    assert query(path, "SELECT rtreecheck('rtree_out_geom'), count(*) FROM rtree_out_geom") == [
        ("ok", STREETS - 1)
    ]
    assert query(path, "SELECT feature_count FROM gpkg_ogr_contents")[0] == (STREETS,)


@pytest.mark.parametrize("name", ["out.gpkg", "out.shp", "TEMPORARY_OUTPUT"])
def test_what_only_gdal_can_write_waits_for_its_values(idling, tmp_path, name):
    amended, given = idling(99), inputs(tmp_path, kind="date", value=QDate(2020, 2, 29))
    done = run("transfer", **given, OUTPUT=str(tmp_path / name) if "." in name else name)
    assert done.column("OUTPUT", "count")[:5] == [0, None, 1, None, 2] and not amended
    assert done.column("OUTPUT", "own") == [QDate(2020, 2, 29)] * STREETS


@pytest.mark.parametrize("steps", [1, 2, 99])
def test_a_cancel_leaves_the_earlier_result_and_no_draft(idling, tmp_path, steps):
    given, log = inputs(tmp_path), Log()
    (folder := tmp_path / "results").mkdir()
    run("transfer", **given, OUTPUT=str(folder / "out.gpkg"))
    before = snapshot(folder)
    idling(steps, log.cancel)
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run("transfer", **given, OUTPUT=str(folder / "out.gpkg"), log=log)
    assert snapshot(folder) == before and counts(folder / "out.gpkg") == {"out": STREETS}
