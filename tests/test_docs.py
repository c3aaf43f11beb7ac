import doctest
import re

import pytest
from flatnorm import core
from shapes import ROOT

API = ROOT / "docs" / "python.md"


@pytest.mark.parametrize("name", ["python", "conflation", "connectivity"])
def test_the_examples_run(name):
    page = ROOT / "docs" / f"{name}.md"
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted > 5 and not result.failed


def test_every_public_name_is_documented():
    assert [name for name in core.__all__ if f"`{name}" not in API.read_text()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)
