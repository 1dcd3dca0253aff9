"""Synthetic OECD and WIOD files of two industries, with values worked out by hand."""

import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.errors import InputError
from tests.support.files import read
from tests.support.resaving import STYLES, contents, saved

USES = ["HFCE", "NPISH", "GGFC", "GFCF", "INVNT", "DPABR", "CONS_NONRES", "EXPO", "IMPO"]
FOOT = [
    ["TXS_INT_FNL", 1, 2, *[0] * 9],
    ["TTL_INT_FNL", 41, 62, *[0] * 9],
    ["VALU", 59, 1938, *[0] * 9],
    ["LABR", 30, 900, *[0] * 9],
    ["OUTPUT", 100, 2000, *[0] * 9],
]
TOTAL = [
    ["", "D01", "D10T12", *USES],
    ["TTL_01", 10, 20, 50, 1, 4, 5, -2, 3, 2, 22, -15],
    ["TTL_10T12", 30, 40, 1500, 0, 0, 100, 0, 0, 0, 400, -70],
    *FOOT,
]
SPLIT = [
    TOTAL[0],
    ["DOM_01", 8, 15, 45, 1, 4, 5, -2, 0, 2, 22, 0],
    ["DOM_10T12", 20, 30, 1450, 0, 0, 100, 0, 0, 0, 400, 0],
    ["IMP_01", 2, 5, 5, 0, 0, 0, 0, 3, 0, 0, 15],
    ["IMP_10T12", 10, 10, 50, 0, 0, 0, 0, 0, 0, 0, 70],
    *FOOT,
]
WIOD_TOTALS = {"II_fob": (40, 60), "TXSP": (1, 1), "EXP_adj": (0, 0), "PURR": (0, 0), "PURNR": (0, 0)}
WIOD_TOTALS |= {"VA": (59, 1938), "IntTTM": (0, 1), "GO": (100, 2000)}
WIOD = [
    ["Year", "Code", "Description", "Origin", "A01", "B", "CONS_h", "CONS_np", "CONS_g", "GFCF", "INVEN", "EXP", "GO"],
    ["2019", "A01", "Crops", "Domestic", 8, 15, 45, 1, 4, 5, -2, 24, 100],
    ["2019", "B", "Mining", "Domestic", 20, 30, 1450, 0, 0, 100, 0, 400, 2000],
    ["2019", "A01", "Crops", "Imports", 2, 5, 8, 0, 0, 0, 0, 0, 0],
    ["2019", "B", "Mining", "Imports", 10, 10, 50, 0, 0, 0, 0, 0, 0],
    *(["2019", code, "", "TOT", *values, *[0] * 7] for code, values in WIOD_TOTALS.items()),
]
FILES = {"XYZ2019ttl.csv": TOTAL, "XYZ2019dom.csv": SPLIT, "XYZ_NIOT.csv": WIOD}
EXPECTED = {
    "flows": [[10, 20], [30, 40]],
    "output": [100, 2000],
    "value_added": [59, 1938],
    "household": [54, 1500],
    "government": [4, 0],
    "gfcf": [5, 100],
    "inventories": [-2, 0],
    "exports": [24, 400],
    "imports": [15, 70],
}


def refusal(files, **options):
    with pytest.raises(InputError) as caught:
        read(files, **options)
    return caught.value


@pytest.mark.parametrize("name", FILES)
def test_values(name):
    dataset, report = read({name: saved(FILES[name])})
    wages = {} if "NIOT" in name else {"wages": [30, 900]}
    assert {field: array.tolist() for field, array in dataset.tables[0].arrays().items()} == EXPECTED | wages
    assert (dataset.years, dataset.name[-3:], report.warnings) == ((2019,), "XYZ", [])


@pytest.mark.parametrize("name", ["XYZ2019dom.csv", "XYZ_NIOT.csv"])
def test_domestic_flows(name):
    table = read({name: saved(FILES[name])}, flow="domestic")[0].tables[0]
    assert (table.flows.tolist(), table.household.tolist(), table.imports) == ([[8, 15], [20, 30]], [46, 1450], None)


def test_row_codes_and_remarks_may_stand_in_any_column():
    rows = [[*row[:0:-1], row[0], "see notes" if at else "Remarks"] for at, row in enumerate(TOTAL)]
    assert read({"XYZ2019ttl.csv": saved(rows)})[0].tables[0].flows.tolist() == EXPECTED["flows"]


def test_a_total_table_has_no_domestic_flows():
    assert refusal({"XYZ2019ttl.csv": saved(TOTAL)}, flow="domestic").code == "flow_not_found"


def test_the_year_is_never_guessed():
    for name in ("table.csv", "download 2024-03-01.csv", "oecd_2023_edition.csv"):
        assert refusal({name: saved(TOTAL)}).code == "year_unknown"
    assert read({"table.csv": saved(TOTAL)}, year=2011)[0].years == (2011,)
    assert read({"table.csv": saved([["Year 2012, 2023 edition"], *TOTAL])})[0].years == (2012,)


def test_a_zip_of_countries_needs_a_choice():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in ("XYZ2019", "XYZ2018", "ABC2017"):
            archive.writestr(f"{name}ttl.csv", saved(TOTAL))
    files = {"NATIOTTL_2023.zip": content.getvalue()}
    assert "ABC, XYZ" in refusal(files).detail
    assert read(files, geo="xyz")[0].years == (2018, 2019)


@pytest.mark.parametrize("name", FILES)
def test_an_altered_cell_is_reported_or_refused(name):
    _, report = read({name: saved(FILES[name]).replace(b"30.00", b"90.00", 1)})
    assert {notice.code for notice in report.warnings} == {"out_of_balance"}
    assert f"{name}, cell " in refusal({name: saved(FILES[name]).replace(b"30.00", b"3O.00", 1)}).detail


@pytest.mark.parametrize("name", FILES)
def test_a_lost_or_repeated_row_is_refused(name):
    rows = FILES[name]
    for altered in (rows[:2] + rows[3:], rows[:3] + rows[2:]):
        assert f"{name}, " in refusal({name: saved(altered)}).detail


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.sampled_from(list(FILES)), STYLES)
def test_saving_another_way_changes_nothing(name, style):
    again = saved(FILES[name], style, stub=4 if "NIOT" in name else 1)
    assert contents(read({name: again})[0]) == contents(read({name: saved(FILES[name])})[0])


@pytest.mark.parametrize("name", FILES)
def test_every_cut_is_refused_or_loses_nothing(name):
    whole = saved(FILES[name])
    for length in range(len(whole)):
        if length <= whole.rindex(b","):
            assert name in refusal({name: whole[:length]}).detail
        else:
            assert contents(read({name: whole[:length]})[0]) == contents(read({name: whole})[0])


def test_a_cut_inside_the_last_output_is_refused():
    whole = saved([[row[0], *row[3:], *row[1:3]] for row in TOTAL])
    assert "cut short" in refusal({"XYZ2019ttl.csv": whole[:-6]}).detail


@pytest.mark.parametrize(
    ("name", "called"),
    [
        ("IOT_2023_DEU2019ttl.csv", "OECD DEU"),
        ("REV_2023_deu2019ttl.csv", "OECD DEU"),
        ("DEU_2023ed_2019.csv", "OECD DEU_2023ed_2019"),
        ("IOT2019.csv", "OECD IOT2019"),
    ],
)
def test_an_edition_is_no_year_and_iot_no_country(name, called):
    dataset, _ = read({name: saved(TOTAL)})
    assert (dataset.name, dataset.years) == (called, (2019,))
