import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.economy.nace import coverage, divisions, label_of

SPELLINGS = {
    "C10-12|C10T12|C10-C12|CPA_C10-12|D10T12|TTL_10T12|c10–c12|10+11+12|10 to 12": {10, 11, 12},
    "01|1|A01|D01|010": {1},
    "A|D01T03|01-03": {1, 2, 3},
    "D|D35|CPA_D|35": {35},
    "B|B05T09": {5, 6, 7, 8, 9},
    "R_S|D90T96": {90, 91, 92, 93, 94, 95, 96},
    "M69_M70|M69_70": {69, 70},
    "F|F41, F42  & F43": {41, 42, 43},
    "10.1|C101|101|C10.10": {10},
    "K65.1-2 & K65.3|K651T653": {65},
}


@pytest.mark.parametrize(("spellings", "expected"), SPELLINGS.items())
def test_spellings_of_one_code_cover_the_same(spellings, expected):
    (covered,) = {coverage(code) for code in spellings.split("|")}
    assert divisions(covered) == expected


@pytest.mark.parametrize(
    ("parent", "one", "other"),
    [
        ("C30", "C301", "C302T309"),
        ("C24", "C24A", "C24B"),
        ("L", "L68A", "L68B"),
        ("L68B", "L68BXL683", "L683"),
        ("01", "01.1", "01.2"),
        ("C11_12", "C1101T1106 & C12", "C1107"),
        ("C23", "C235_6", "C23OTHER"),
    ],
)
def test_children_lie_inside_their_parent_and_apart(parent, one, other):
    assert coverage(one) < coverage(parent) > coverage(other)
    assert not coverage(one) & coverage(other)


@pytest.mark.parametrize(
    "code", ["A10", "C10-35", "04", "C12-10", "TOTAL", "IMP_OTHER", "D.21-D.31", "D21X31", "P1", "B1G", "111CA", ""]
)
def test_other_codes_are_unknown(code):
    assert coverage(code) is label_of(code) is None


def test_labels_name_sections_ranges_and_parts():
    labels = ["Mining and quarrying", "Food; drinks; tobacco", "Food (part)", "Ships and boats"]
    assert [label_of(code) for code in ("D05T09", "C10T12", "10.1", "C301")] == labels


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("ACDTX0123689_-.&+ ", max_size=10))
def test_a_code_has_a_label_exactly_when_it_is_known(code):
    assert bool(label_of(code)) == (coverage(code) is not None)
