"""The benchmark's tools and tables, on input too small to time."""

import importlib
import sys

import pytest
import shapely
from flatnorm.benchmarks import accuracy, data, measure, run
from flatnorm.benchmarks.plan import Plan
from flatnorm.core import compare
from shapes import ROOT

#: Tables that these pages do not show.
ELSEWHERE = {
    "rivals",
    "country",
    "directed",
    "scenes",
    "simplified",
    *(table.__name__ for table in accuracy.TABLES),
}


@pytest.fixture(scope="module")
def pair():
    return data.gps_tracks(2)


@pytest.mark.parametrize("name", sorted(set(run.TABLES) - ELSEWHERE))
def test_the_manual_has_each_table(name):
    pages = (
        ROOT / "docs" / "performance.md",
        ROOT / "benchmarks" / "README.md",
        ROOT / "docs" / "merging.md",
    )
    text, table = "\n".join(page.read_text("utf-8") for page in pages), run.TABLES[name]
    _, after = text.split(f"## {table.__doc__} (`{name}`)")
    section = after.split("\n## ")[0]
    assert next(run.markdown(table(Plan()))) in section


@pytest.mark.parametrize(("name", "count"), [("stages", 1), ("tiles", 1)])
def test_a_table_has_full_rows(pair, name, count):
    header, *rows = run.TABLES[name](Plan(cities=(pair,), repeats=1))
    assert [len(row) for row in rows] == [len(header)] * count


def test_copies_side_by_side_multiply_the_flat_norm(pair):
    many = data.lay_out(pair, 3)
    assert shapely.length(many.shapes[0]).sum() == pytest.approx(3000)
    one, three = (compare(*each.shapes).flat_norm for each in (pair, many))
    assert three == pytest.approx(3 * one, rel=1e-3)


def test_a_hidden_package_comes_back():
    with measure.hidden(["shapely"]), pytest.raises(ImportError):
        importlib.import_module("shapely")
    assert sys.modules["shapely"] is shapely


def test_numbers_have_three_digits():
    lines = run.markdown(iter([("a", "b", "c", "d"), (0.5, 12.34, 1234.5678, 6371)]))
    assert list(lines)[1:] == ["|---|---|---|---|", "| 0.500 | 12.3 | 1,235 | 6,371 |"]
