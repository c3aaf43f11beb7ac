import doctest
import re

import pytest
from flatnorm import core
from flatnorm.plugin.provider import ALGORITHMS
from shapes import ROOT

API = ROOT / "docs" / "python.md"
EVERY_PAGE = pytest.mark.parametrize(
    "page",
    [ROOT / "benchmarks" / "README.md", ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))],
    ids=lambda p: p.name,
)


@pytest.mark.parametrize("name", ["python", "conflation", "connectivity", "merging"])
def test_the_examples_run(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setitem(pytest.importorskip("matplotlib").rcParams, "backend", "agg")
    page = ROOT / "docs" / f"{name}.md"
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted > 5 and not result.failed


def test_every_public_name_is_documented():
    assert [name for name in core.__all__ if f"`{name}" not in API.read_text()] == []


@pytest.mark.parametrize("kind", ALGORITHMS, ids=lambda kind: kind.__name__)
def test_the_reference_has_every_parameter_and_output(kind):
    algorithm, page = kind().create(), (ROOT / "docs" / "algorithms.md").read_text("utf-8")
    sections = {x.split("`")[1]: x for x in page.split("\n## ")[2:]}
    text = sections[f"flatnorm:{algorithm.name()}"]
    assert text.startswith(algorithm.displayName()) and "| Output | Holds |" in text
    if algorithm.name() == "comparetiled":
        text += sections["flatnorm:compare"]
    names = [x.name() for x in (*algorithm.parameterDefinitions(), *algorithm.outputDefinitions())]
    assert [name for name in names if f"`{name}`" not in text] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@EVERY_PAGE
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)


@EVERY_PAGE
def test_every_row_of_a_table_has_all_its_columns(page):
    for table in re.findall(r"(?:^\|.*\n)+", page.read_text("utf-8"), re.MULTILINE):
        assert len({row.replace("\\|", "").count("|") for row in table.splitlines()}) == 1, table
