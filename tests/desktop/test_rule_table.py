import pytest
from desktop.launch import HERE, launch


def test_the_dialog_has_a_rule_for_each_field_of_its_source(tmp_path):
    seen = launch(tmp_path, HERE / "story_of_a_transfer.py")
    assert seen["at first"] == [["name", ""], ["aadt", "3"], ["limit", ""]]
    assert seen["values"] == [9, "High Road", pytest.approx(1200), 60]
    assert seen["another source"] == [[["width", ""]], ""]
    assert seen["elsewhere"] == [
        "QgsProcessingModelerParameterWidget",
        "QgsAbstractProcessingParameterWidgetWrapper",
    ]
