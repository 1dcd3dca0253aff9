import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.errors import InputError
from service.formats.files.numerals import parse
from service.formats.files.sheets import delimited_sheet


def numbers(text, decimal=None):
    sheet = delimited_sheet("t.csv", text, decimal)
    return sheet.numbers(range(len(sheet.rows)), range(len(sheet.rows[0]))).ravel().tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,5;2\n..;-", [1.5, 2, 0, 0]),
        ("1.234,5;1.234\n1.234.567;0,125", [1234.5, 1234, 1234567, 0.125]),
        ('"1,234.5","1,234"\n"12,34,567",1e3', [1234.5, 1234, 1234567, 1000]),
        ("1\u00a0234,5\t1 234\n1'234\t(7)", [1234.5, 1234, 1234, -7]),
        ("1.234,2\n−3,", [1.234, 2, -3, 0]),
    ],
)
def test_the_decimal_mark_is_told_from_all_the_numbers(text, expected):
    assert numbers(text) == expected


@pytest.mark.parametrize("text", ['5,"1,234"\n6,7', "5;1,234\n6;7", "5;1.234\n6;7"])
def test_an_ambiguous_number_names_its_cell_and_the_option(text):
    with pytest.raises(InputError, match=r"t.csv, cell B1.*ambiguous.*`decimal`"):
        numbers(text)
    assert sorted(numbers(text, mark)[1] for mark in ".,") == [1.234, 1234]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1.5;2,5\n1;2", "cell A1.*cell B1"),
        ("1;12 3\n1;2", "cell B1"),
        ("1;2\ninf;2", "cell A2"),
        ("1;2\nNaN;2", "cell A2"),
        ("1;2\n3;1e999", "B2"),
    ],
)
def test_what_is_no_number_is_refused_by_its_cell(text, words):
    with pytest.raises(InputError, match=words):
        numbers(text)


@given(st.integers(-(10**12), 10**12), st.sampled_from([("", "."), (",", "."), (".", ","), (" ", ","), ("'", ".")]))
def test_any_grouping_reads_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert parse(text, marks[1]) == cents / 100
