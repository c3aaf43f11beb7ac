"""The real desktop, under Xvfb. Screenshots are left in the tests' temporary folders."""

import re

import pytest
from desktop.launch import HERE, launch
from flatnorm.plugin.provider import ALGORITHMS

PAIR = "Sample reference vs <b>Survey</b>"
VEIL = "Trace the inputs, fade the rest"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return launch(tmp_path_factory.mktemp("run"), HERE / "story_of_a_run.py")


@pytest.fixture(scope="module")
def review(tmp_path_factory):
    return launch(tmp_path_factory.mktemp("review"), HERE / "story_of_a_review.py")


@pytest.fixture(scope="module")
def mishaps(tmp_path_factory):
    """The launch fails if QGIS crashes, also as it closes."""
    return launch(tmp_path_factory.mktemp("mishaps"), HERE / "story_of_mishaps.py")


def headline(run):
    return f"the score is {run['score']:.3f}"


def test_enabling_imports_no_scientific_package(run):
    assert len(run["algorithms"]) == len(ALGORITHMS)
    assert {"scipy", "shapely", "triangle", "networkx", "matplotlib"}.isdisjoint(
        run["imported at start"]
    )


def test_a_run_ends_in_its_verdict(run):
    assert run["in the background"] and "Traceback" not in run["log"]
    assert headline(run) in run["log"].rpartition("Results:")[2].rpartition("}")[2]
    assert headline(run) in run["message"]["texts"][0]
    assert "HTML output" not in run["log"]
    assert run["message"]["buttons"] == ["Review"]
    assert run["second message"]["buttons"] == ["Review", "Open Report"]


def test_the_button_starts_the_review(run):
    assert run["reviewing"] == [f"Changes ({PAIR})", 1, 0]
    assert run["reviewing the batch"] == "batch2.gpkg"


def test_marks_move_with_a_layer_that_is_saved(run):
    assert run["marks in the saved layer"] == {"1": "to fix", "2": "fine"}


def test_each_run_has_its_group(run):
    (title, layers), *inputs = run["tree"]
    assert title == f"Score {run['score']:.3f}: {PAIR}"
    assert layers == [
        [f"Changes ({PAIR})", True],
        [f"Gaps ({PAIR})", True],
        [f"Differences ({PAIR})", False],
        [f"Regions ({PAIR})", False],
        [VEIL, True],
    ]
    assert inputs == [["<b>Survey</b>", True], ["Sample reference", True]]
    second, first, *rest = run["second tree"]
    assert second[0] != title and second[1] == layers
    assert first == [title, [[name, False] for name, _ in layers[:-1]]] and rest == inputs
    assert run["top result is active"]
    assert run["unfolded"] == [True, *(shown for _, shown in layers)]


def test_the_menu_offers_the_inputs_and_not_the_results(run):
    assert run["offered"] == ["Sample reference", "<b>Survey</b>"]


def test_the_toolbox_offers_the_inputs_too(run):
    assert run["toolbox"] == [["Sample reference", "<b>Survey</b>"]] * 2
    assert run["top after transfer"][0].startswith("With attributes")
    assert "Review" not in run["transfer message"]["buttons"]


def test_a_batch_leaves_one_message_that_accounts_for_every_run(run):
    scores = re.findall(r"the score is ([\d.]+)", run["batch log"])
    assert scores[1:] == ["0.000", f"{run['score']:.3f}"]
    assert re.findall(r"the score is ([\d.]+)", run["all runs"]) == scores
    first, *_, last = run["batch message"]["texts"]
    assert headline(run) in first and PAIR in last
    assert "last of 3 runs" in last
    corner, *_ = earlier = run["all runs"].split("\n\n")[:2]
    assert "<i>Corner</i>" in corner and "Warning: " in corner
    assert f"Earlier runs with warnings: {sum('Warning: ' in text for text in earlier)}" in last


def test_a_model_tells_its_verdict(run):
    assert headline(run) in run["model message"]["texts"][0]


def test_cancelling_and_unloading_leave_nothing(run):
    assert run["after cancel"] == [0, 0] and run["after unload"] == [[], True, 0]
    assert run["message after reload"]["texts"] == run["message"]["texts"]


def test_reviewing_from_the_keyboard(review):
    assert not review["open at start"] and "No layer to review" in review["with nothing"]
    assert review["ranks"] == [2, 3, 4, 5, 4, 5, 6, 7, 6] and review["metres off centre"] < 1
    assert review["marks"] == {"1": "fine", "2": "to fix", "4": "unsure", "5": "fine"}
    assert review["count"] == "99,996 of 100,000 left · To fix: 1 · Fine: 2 · Unsure: 1"
    assert (review["outlines"], review["outlines when closed"]) == (2, 0)


def test_the_panel_outlives_its_layer_and_goes_with_the_plugin(review):
    assert review["after clearing"] == [0, 0] and review["resumed at"] == 3
    assert review["after unload"] == [True, 0] and review["rows after reload"] == 2


def test_a_run_outlives_its_project_and_its_plugin(mishaps):
    closed, *unloaded = mishaps["logs"]
    assert "Traceback" not in closed and len(unloaded) == 2
    assert all("the score is" in log and "Traceback" not in log for log in unloaded)


def test_the_review_goes_on_when_its_file_is_written_over(mishaps):
    (first, stored), (second, stored_again) = mishaps["rows"]
    assert first == stored < second == stored_again
    # The first run's mark is on its change, which the smaller scale ranks lower.
    new, carried = sorted(mishaps["marks after writing over"].items())
    assert new == ("1", "to fix") and carried[1] == "to fix"


def test_the_review_goes_on_in_a_reopened_project_and_on_any_map(mishaps):
    assert mishaps["reopened"] == [True, 2, 0] and mishaps["rank on a turned map"] == 6
    assert mishaps["first break"] == "Broken"
