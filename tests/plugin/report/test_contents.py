"""What the report says: the same as the log and the layer, and users' text as text."""

import numpy as np
import pytest
import shapely
from flatnorm.core.studies.regions import well_filled
from flatnorm.plugin.report import maps
from flatnorm.plugin.styling import palette
from flatnorm.plugin.wording import distance
from layers import SAMPLE, layer, pair, polygons, run, strip
from reports import map_data
from shapes import street_grid

NAMES = [
    "</script><b id='ours'>bold</b>",
    "<!-- <script>",
    'O\'Brien "Street" \\ &amp;',
    "one\u2028two\u2029three",
    "$body ${title} {0} {{x}} %s `${1}`",
    "شارع النيل 15",
    "\u202eturned",
    "東京 🛣",
]


@pytest.mark.parametrize(
    ("algorithm", "more"), [("compare", {"REGION_COUNT": 0}), ("comparetiled", {"TILE_SIZE": 700})]
)
def test_it_agrees_with_the_log_and_the_layer(reader, tmp_path, algorithm, more):
    done = run(algorithm, "CHANGES", **SAMPLE, **more, REPORT=str(tmp_path / "r.html"))
    reader.open(tmp_path / "r.html")
    verdict = reader.texts(".verdict p")
    assert len(verdict) > 2 and set(verdict) <= set(done.log.info)
    assert reader.box(".verdict")["bottom"] < reader.box("#map")["top"]
    for name in ("missing", "extra", "moved", "doubled", "reference", "candidate"):
        total = reader.text(f"input[name={name}] ~ span b")
        assert total == distance(done[f"{name.upper()}_LENGTH"]) and total in " ".join(verdict)
    labels, lengths = (done.column("CHANGES", field) for field in ("label", "length_m"))
    assert reader.texts(".places bdi") == labels
    for rank, (label, length) in enumerate(zip(labels, lengths), 1):
        reader.click(f"a[href='#rank-{rank}']")
        assert (reader.details()["name"], reader.details()["Length"]) == (label, distance(length))
    layers = {each["name"]: each for each in map_data(tmp_path / "r.html")["layers"]}
    for kind, (colour, _) in palette.change_kinds().items():
        assert layers[kind]["pen"]["colour"] == colour
    assert "Orchard Close" in [name for name, _ in layers["candidate"]["rows"]]


def test_users_text_stays_text(reader, tmp_path):
    lines = [[(0, 300 * k), (900 - 50 * k, 300 * k)] for k in range(len(NAMES))]
    reference = layer(lines, name=NAMES[0], fields="field=name:string", rows=[[n] for n in NAMES])
    candidate = layer([[(0, -300), (100, -300)]], name=NAMES[1] + NAMES[4])
    done = run(
        "compare",
        REFERENCE=reference,
        CANDIDATE=candidate,
        REGION_COUNT=0,
        REPORT=str(tmp_path / "r.html"),
    )
    reader.open(tmp_path / "r.html")
    assert reader.texts(".places bdi")[: len(NAMES)] == NAMES
    assert reader.text(".subject") == f"{NAMES[0]} vs {NAMES[1]}{NAMES[4]}"
    assert reader.texts(".warning") == done.log.warnings != []
    for rank, name in enumerate(NAMES, 1):
        reader.click(f"a[href='#rank-{rank}']")
        assert reader.details()["name"] == name
    assert reader.texts("#ours") == [] and len(reader.texts("script")) == 2


@pytest.mark.parametrize("name", ["شارع النيل", "\u202eturned"])
def test_a_name_that_runs_right_to_left_leaves_the_verdict_in_order(reader, tmp_path, name):
    reference = layer([[(0, 0), (900, 0)]], fields="field=name:string", rows=[[name]])
    inputs = {"REFERENCE": reference, "CANDIDATE": layer([[(0, 300), (90, 300)]])}
    run("compare", **inputs, REGION_COUNT=0, REPORT=str(tmp_path / "r.html"))
    reader.open(tmp_path / "r.html")
    rest_begins = """{
      const range = new Range();
      range.selectNode(document.querySelector(".verdict bdi").nextSibling);
      range.getBoundingClientRect().left }"""
    assert reader.text(".verdict bdi") == name
    assert reader.value(rest_begins) >= reader.box(".verdict bdi")["right"] - 0.1


def test_the_policy_lets_no_other_script_run(browser, tmp_path):
    path = tmp_path / "r.html"
    run("compare", **strip(), REGION_COUNT=0, REPORT=str(path))
    html = path.read_text(encoding="utf-8")
    assert "default-src 'none'" in html
    # With the line ends that Windows writes, the page's own script must still pass.
    html = html.replace("</body>", "<script>window.ran = true</script></body>")
    path.write_bytes(html.replace("\n", "\r\n").encode())
    browser.open(path)
    assert browser.sees("#map") and browser.value("window.ran") is None


def test_identical_layers_have_a_map_and_no_list(reader, tmp_path):
    same = pair([[(0, 0), (0, 400)]], [[(0, 0), (0, 400)]])
    run("compare", **same, REGION_COUNT=0, REPORT=str(tmp_path / "r.html"))
    reader.open(tmp_path / "r.html")
    assert reader.texts(".places li") == [] and "Nothing is missing" in reader.text(".places")
    reader.click_at(*reader.middle())
    reader.press("n")
    assert reader.details()["Feature id"] == "1"


def test_the_scale_bar_is_true_in_each_tile(reader, tmp_path):
    """Thirty degrees apart, where no one plane is true for both lines."""
    lines = [[(0, 0), (0, 0.01)], [(30, 0), (30, 0.005)], [(60, 0), (60, 0.002)]]
    inputs = pair(lines, lines[2:], crs="EPSG:4326", origin=np.zeros(2))
    done = run("comparetiled", "CHANGES", **inputs, REPORT=str(tmp_path / "r.html"))
    for rank, length in enumerate(done.column("CHANGES", "length_m"), 1):
        reader.open(tmp_path / "r.html", at=f"#rank-{rank}")
        height = np.ptp(reader.painted(palette.MISSING)[:, 1])
        assert height * reader.metres_a_pixel() == pytest.approx(length, rel=0.015)
    assert rank == 2


def test_an_aligned_candidate_is_shown_as_given_too(tmp_path):
    inputs = pair(street_grid(5), street_grid(5) + np.array([12, 9]))
    run("compare", **inputs, ALIGN=True, REGION_COUNT=0, REPORT=str(tmp_path / "r.html"))
    layers = {each["name"]: each["chunks"] for each in map_data(tmp_path / "r.html")["layers"]}
    assert layers["unaligned"] != layers["candidate"]


@pytest.mark.parametrize(
    ("density", "kept"),
    [
        ([0.26, 1.1, 4, 6, 9], [4, 6, 9]),
        ([0.1, 0.2, 0.2, 0.3, 5], [5]),  # Most are nearly empty.
        ([3, 20, 22, 30], [20, 22, 30]),  # Empty for a dense city.
        ([0.01, 0.3, 0.4], [0.3, 0.4]),  # Wide districts with a few lines.
    ],
)
def test_which_regions_are_well_filled(density, kept):
    assert np.array(density)[well_filled(np.array(density))].tolist() == kept


def test_a_nearly_empty_square_is_neither_best_nor_worst(tmp_path, monkeypatch):
    shown, draw = [], maps.gallery
    monkeypatch.setattr(maps, "gallery", lambda rows: shown.extend(rows) or draw(rows))
    stubs = [[(300, 100), (326, 100)], [(590, 100), (600, 100)]]
    inputs = pair([[(0, 100), (190, 100)], *stubs], [[(0, 104), (190, 104)], stubs[1]])
    done = run("scoreregions", "REGIONS", **inputs, MODE=1, REPORT=str(tmp_path / "r.html"))
    assert done.column("REGIONS", "score")[1:] == pytest.approx([1, 0], abs=1e-6)
    assert {title.split()[2] for row in shown for title, *_ in row} == {"1,"}
    assert "left out: 2 of 3" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("algorithm", ["compare", "comparetiled"])
def test_the_map_shows_only_what_was_compared(reader, tmp_path, algorithm):
    lines = [[(0, 0), (400, 0)], [(0, 150), (400, 150)], [(0, 900), (400, 900)]]
    area = polygons(shapely.box(-50, -50, 450, 200))
    run(algorithm, **pair(lines, lines[::2]), AREA=area, REPORT=str(tmp_path / "r.html"))
    assert map_data(tmp_path / "r.html")["size"] == pytest.approx([400, 150], abs=0.1)
    reader.open(tmp_path / "r.html")
    assert reader.texts(".places li > a > span + span :not(.where)") == [
        "Missing, 400 m",
        "Feature id 2",
    ]


def test_a_tiny_drawing_with_no_crs_keeps_its_shape(reader, tmp_path):
    lines = [[(0, 0), (0.004, 0)], [(0, 0.002), (0.003, 0.002)]]
    inputs = pair(lines, lines[:1], crs="", origin=np.zeros(2))
    run("compare", **inputs, SCALE=1e-4, REGION_COUNT=0, REPORT=str(tmp_path / "r.html"))
    reader.open(tmp_path / "r.html")
    width = np.ptp(reader.painted(palette.MISSING)[:, 0])
    assert width * reader.metres_a_pixel() == pytest.approx(0.003, rel=0.02)
