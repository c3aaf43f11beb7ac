import pytest
from flatnorm.core import FlatNormError, Rule, transfer
from flatnorm.core.conflation.numerals import read_numerals
from shapes import along


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        ([" 50 ", "+7", "−3", "1e3", ".5", "007"], [50, 7, -3, 1000, 0.5, 7]),
        (["1,234", "12,5"], [1.234, 12.5]),
        (["1,234", "12.5"], [1234, 12.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1.234", "0.125"], [1.234, 0.125]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1 234", "1\u00a0234,5", "1'234", "12\u202f000"], [1234, 1234.5, 1234, 12000]),
        (["12,34,567", "1,000"], [1234567, 1000]),
        (["50", "50", "30 mph", "none", "50;60", "nan", "1e999", "1,2,3"], [50, 50, *[None] * 6]),
        (["25 mph", "35mph", "40"], [25, 35, None]),
    ],
)
def test_a_column_shows_how_it_is_spelled(texts, numbers):
    read = read_numerals(texts, "n")
    assert list(map(read.numbers.get, texts)) == numbers
    assert len(read.others) == numbers.count(None)


@pytest.mark.parametrize("texts", [["1,234", "950"], ["1.234"], ["1,234", "1,5", "2.5"]])
def test_a_doubt_is_named_and_can_be_settled(texts):
    with pytest.raises(FlatNormError, match=r"“n” holds “1.234”.*1234 or 1\.234.*DECIMAL_MARK"):
        read_numerals(texts, "n")
    assert read_numerals(texts, "n", texts[0][1]).numbers[texts[0]] == 1.234


def test_the_rules_take_text_as_numbers_and_warn_of_the_rest():
    source = [along(3, 0, 200), along(3, 200, 500), along(3, 500, 900), along(3, 900)]
    rules = {"least": Rule.LEAST, "mean": Rule.MEAN}
    fields = dict.fromkeys(rules, ("100", "30", "walk", " "))
    with pytest.warns(UserWarning, match="1 value.* no number.*“walk”"):
        values = transfer([along(0)], source, fields, field_rules=rules).values
    assert (values["least"][0], values["mean"][0]) == pytest.approx((30, 58))


def test_digits_in_full_width():
    assert read_numerals(["０.２５", "１２"], "v", None).numbers == {"０.２５": 0.25, "１２": 12}
