"""The map's controls, on a scene whose every position is known."""

import numpy as np
import pytest
import shapely
from flatnorm.plugin.report import change_map
from flatnorm.plugin.report.explorer.layers import Items, Key, Pen
from flatnorm.plugin.report.explorer.section import add_map
from flatnorm.plugin.styling import palette
from layers import ORIGIN, layer, pair, polygons, reprojected, run

# A frame of 2,000 by 1,000 m, so the map's middle is at (0, 0).
FRAME = [(-1000, -500), (1000, -500), (1000, 500), (-1000, 500), (-1000, -500)]
REFERENCE = {
    "Ring Road": FRAME,
    "Lost Lane": [(-200, 100), (200, 100)],
    "Old Row": [(-800, -300), (-500, -300)],
}
CANDIDATE = {
    "Ring Road": FRAME,
    "New Close": [(600, -100), (600, 100)],
    "Old Row": [(-800, -270), (-500, -270)],
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "é #1 report.html"
    reference, candidate = (
        layer(lines.values(), fields="field=name:string", rows=[[name] for name in lines])
        for lines in (REFERENCE, CANDIDATE)
    )
    lake = polygons(shapely.box(0, -400, 300, -100) - shapely.box(100, -300, 200, -200))
    layers = {"REFERENCE": reference, "CANDIDATE": candidate, "OBSTACLES": lake}
    run("compare", **layers, REGION_COUNT=0, REPORT=str(path))
    return path


def on_screen(reader, x, y):
    """Where a point is while the whole map is shown."""
    return reader.middle() + np.array([x, -y]) / reader.metres_a_pixel()


def lost_lane(reader):
    """Its left end and its length, in pixels. Its number, which has its colour, is above it."""
    xy = reader.painted(palette.MISSING)
    x, y = xy[xy[:, 1] > xy[:, 1].max() - 2].T
    return np.array([x.min(), y.mean()]), np.ptp(x)


def test_lines_are_where_the_scale_bar_says(reader, report):
    reader.open(report)
    start, length = lost_lane(reader)
    assert start == pytest.approx(on_screen(reader, -200, 100), abs=2.5)
    assert length * reader.metres_a_pixel() == pytest.approx(400, rel=0.02)
    assert not reader.sees(".still")


def test_a_click_gives_details(reader, report):
    reader.open(report)
    reader.click_at(*on_screen(reader, -150, 108))
    x, y = np.add(ORIGIN, (0, 100))
    degrees = reprojected(layer([[(0, 100), (0, 200)]]), "EPSG:4326").getFeature(1).geometry()
    longitude, latitude = (f"{value:.6f}" for value in degrees.asPolyline()[0])
    assert reader.text(".places .where") == f"lon {longitude}, lat {latitude}"
    assert reader.details() == {
        "name": "Lost Lane",
        "Rank": "1",
        "Length": "400 m",
        "Layer": "reference",
        "Feature ids": "2",
        "Longitude": longitude,
        "Latitude": latitude,
        "x, y": f"{x:.1f}, {y:.1f}",
    }
    for place, expected in (
        ((-750, -300), {"name": "Old Row", "Offset": "30 m"}),
        ((-750, -285), {"name": "Gaps", "Area": "9,000 m²"}),
        ((0, -500), {"name": "Ring Road", "Feature id": "1"}),
        ((50, -250), {"name": "Obstacles", "Area": "80,000 m²"}),
    ):
        reader.click_at(*on_screen(reader, *place))
        assert expected.items() <= reader.details().items()
    reader.click_at(*on_screen(reader, 150, -250))
    assert reader.details() is None


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(reader, report):
    reader.open(report)
    (start, length), whole = lost_lane(reader), reader.metres_a_pixel()
    reader.scroll(start, -200)
    assert reader.metres_a_pixel() == pytest.approx(whole / 2, rel=0.01)
    assert lost_lane(reader)[0] == pytest.approx(start, abs=2.5)
    assert lost_lane(reader)[1] == pytest.approx(2 * length, rel=0.03)
    reader.drag(start, np.add(start, (-90, 60)))
    assert lost_lane(reader)[0] == pytest.approx(np.add(start, (-90, 60)), abs=2.5)
    assert reader.details() is None and reader.value("scrollY") == 0


def test_scrolling_down_the_page_passes_over_the_map(reader, report):
    reader.open(report)
    scrolled = "new Promise((done) => addEventListener('scroll', () => done(scrollY)))"
    reader.value(f"void (window.scrolled = {scrolled})")
    reader.scroll(reader.middle(), 200)
    assert reader.value("scrolled") > 0


def test_buttons_and_keys(reader, report):
    reader.open(report)
    start, whole = lost_lane(reader)[0], reader.metres_a_pixel()
    for button, factor in (("in", 2), ("in", 4), ("out", 2), ("all", 1), ("out", 1)):
        reader.click(f"#zoom-{button}")
        assert reader.metres_a_pixel() == pytest.approx(whole / factor, rel=0.01)
    reader.press("ArrowRight", "ArrowUp")
    assert lost_lane(reader)[0] == pytest.approx(np.add(start, (-80, 80)), abs=1)
    reader.press(*"+" * 20)
    assert reader.metres_a_pixel() < 0.05
    reader.press("0")
    assert lost_lane(reader)[0] == pytest.approx(start, abs=1)
    for key, name in zip("nnnnp", ["Lost Lane", "New Close", "Old Row", "Old Row", "New Close"]):
        reader.press(key)
        assert reader.details()["name"] == reader.text("[aria-current] bdi") == name
    reader.press("Escape")
    assert reader.details() is None


def test_fingers_on_a_phone(reader, report):
    reader.open(report, (390, 800))
    reader.value("document.querySelector('canvas').scrollIntoView()")
    assert reader.value("document.documentElement.scrollWidth") == 390
    whole, middle = reader.metres_a_pixel(), reader.middle()
    reader.touch(*([middle - (half, 0), np.add(middle, (half, 0))] for half in (30, 60, 90)))
    assert reader.metres_a_pixel() == pytest.approx(whole / 3, rel=0.01)
    start = lost_lane(reader)[0]
    reader.touch([middle], [np.add(middle, (-30, 50))])
    moved = lost_lane(reader)[0]
    assert moved == pytest.approx(np.add(start, (-30, 50)), abs=1.5) and not reader.details()
    reader.touch([np.add(moved, (20, 8))])
    assert reader.details()["name"] == "Lost Lane"


def test_layers_switch(reader, report):
    reader.open(report)
    for kind in ("missing", "extra", "moved"):
        colour = palette.change_kinds()[kind][0]
        assert len(reader.painted(colour)) > 50
        reader.click(f"input[name={kind}]")
        assert len(reader.painted(colour)) == 0
    reader.click_at(*on_screen(reader, -150, 100))
    assert reader.details() == {"name": "Lost Lane", "Feature id": "2"}
    reader.click("a[href='#rank-1']")
    assert reader.value("document.querySelector('input[name=missing]').checked")


@pytest.mark.parametrize("size", [(1280, 900), (390, 800)])
def test_a_link_shows_its_place_whole_and_uncovered(reader, report, size):
    reader.open(report, size)
    whole = reader.metres_a_pixel()
    for _ in range(2):  # The second time, the address does not change.
        reader.click("a[href='#rank-2']")
        assert reader.details()["name"] == "New Close" and reader.metres_a_pixel() < whole / 3
        height = np.ptp(reader.painted(palette.EXTRA)[:, 1])
        assert height * reader.metres_a_pixel() == pytest.approx(200, rel=0.03)
        reader.press("0")


def test_an_address_leads_to_a_change(reader, report):
    reader.open(report, at="#rank-3")
    assert reader.details()["name"] == "Old Row"
    reader.open(report, at="#rank-99")
    assert reader.details() is None


def test_the_still_picture_stands_in_on_paper_and_without_scripts(reader, report):
    reader.open(report)
    reader.send("Emulation.setEmulatedMedia", media="print")
    assert reader.sees(".still img") and reader.sees(".places li") and not reader.sees("#map")
    reader.open(report, scripts=False)
    assert reader.sees(".still img") and not reader.sees("#map")
    assert reader.texts(".places bdi") == ["Lost Lane", "New Close", "Old Row"]
    assert reader.value("[...document.links].every((a) => document.querySelector(a.hash))")


def test_a_map_can_carry_points(reader, tmp_path, monkeypatch):
    def add_pins(page, layers, *rest):
        points = shapely.points(np.add(layers[-2].batches[0].geometries[0].bounds[:2], [(100, 0)]))
        key = Key("pins", "Pins", Pen("diamond", palette.MADE, (3, 3)))
        add_map(page, [Items(key, points, [], lambda _: [["Pin"]], np.array([1])), *layers], *rest)

    monkeypatch.setattr(change_map, "add_map", add_pins)
    same = pair([[(0, 0), (400, 0)]], [[(0, 0), (400, 0)]])
    run("compare", **same, REGION_COUNT=0, REPORT=str(tmp_path / "r.html"))
    reader.open(tmp_path / "r.html")
    place = on_screen(reader, -100, 0)
    assert reader.painted(palette.MADE).mean(axis=0) == pytest.approx(place, abs=1.5)
    reader.click_at(*place)
    assert reader.details() == {"name": "Pin"}
