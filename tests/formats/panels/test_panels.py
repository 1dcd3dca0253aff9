import csv
import io
from datetime import date

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from service.errors import InputError
from service.formats.files.options import ImportOptions
from service.formats.panels.importing import read_panel
from tests.support.files import openers, published, workbook
from tests.support.papers import ROMANIAN_SHARES
from tests.support.shared import shared_path

seeded = settings(derandomize=True, max_examples=150, deadline=None)


def read(content, **more):
    return read_panel(openers({"series.csv": content} | more), ImportOptions())


def columns(panel):
    rows = np.where(np.isnan(panel.values), None, panel.values).T.tolist()
    return dict(zip(panel.names, rows, strict=True))


def test_fred_md_keeps_its_values_gaps_and_codes():
    (content,) = published("fred_md/*.csv").values()
    panel, report = read(content)
    header, codes, *rows = csv.reader(io.StringIO(content.decode()))
    assert (panel.index[0], panel.index[-1], panel.values.shape) == ("1959-01", "2019-09", (729, 128))
    assert panel.transformations == dict(zip(header[1:], map(int, codes[1:]), strict=True))
    np.testing.assert_array_equal(panel.values, [[float(cell or "nan") for cell in row[1:]] for row in rows if row[0]])
    assert report.format == "fred-md"


def test_the_romanian_shares():
    panel, report = read(ROMANIAN_SHARES)
    assert (panel.index, report.warnings) == (tuple(range(1989, 2010)), [])
    printed = np.loadtxt(ROMANIAN_SHARES.splitlines(), delimiter=",", skiprows=1)
    np.testing.assert_array_equal(panel.values, printed[:, 1:])


def test_fred_qd():
    panel, report = read("sasdate,a,b\nfactors,0,1\ntransform,5,2\n12/1/1959,1,2\n3/1/1960,3,4\n")
    assert (panel.index, panel.transformations) == (("1959Q4", "1960Q1"), {"a": 5, "b": 2})
    assert report.left_out[0].places == ["series.csv, row 2"]


@pytest.mark.parametrize(
    ("first", "second", "index"),
    [
        *(
            (form.format(3), form.format(4), ("2019Q3", "2019Q4"))
            for form in ("2019Q{}", "2019-q{}", "Q{} 2019", "{}Q2019", "2019:Q{}")
        ),
        *(
            (form.format(8), form.format(9), ("2019-08", "2019-09"))
            for form in ("2019M0{}", "2019-0{}", "{}/2019", "{}/1/2019", "01.0{}.2019", "2019-0{}-01 00:00:00")
        ),
        ("Aug 2019", "September 2019", ("2019-08", "2019-09")),
        ("31/12/2018", "31/12/2019", (2018, 2019)),
        ("2018.0", "2019*", (2018, 2019)),
        ("13/1/2019", "14/1/2019", ("2019-01-13", "2019-01-14")),
    ],
)
def test_spellings_of_periods(first, second, index):
    panel, _ = read(f",a\n{second},2\n{first},1\n")
    assert (panel.index, columns(panel)) == (index, {"a": [1, 2]})


@pytest.mark.parametrize(
    "content",
    [
        "Output, by year\n\nwhen,a,b\nunit,%,%\n2018,2001,2002\n2019,..,4\nTotal,2001,2006\nSource: synthetic\n",
        "Output\n,2019,2018,Note\na,#N/A,2001,revised\nb,4,2002,\n\nSource: synthetic\n",
        "code,label,2018,2019\na,Ay,2001,\nb,Bee,2002,4\n",
        "geo,series,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nRO,a,2018,2001,\nRO,b,2018,2002,\nRO,b,2019,4,p\n",
        "what;year;level\na;2018;2.001,0\nb;2018;2002\nb;2019;4\n",
        workbook(
            {"Notes": [["Synthetic"]], "A": [["year", "a"], [2018, 2001]], "B": [["", 2018, 2019], ["b", 2002, 4]]}
        ),
    ],
    ids=range(6),
)
def test_layouts_give_one_panel(content):
    panel, _ = read(content)
    assert (panel.index, columns(panel)) == ((2018, 2019), {"a": [2001, None], "b": [2002, 4]})


def test_a_year_column_and_a_quarter_column():
    assert read("year,quarter,a\n2019,4,1\n2020,1,2\n")[0].index == ("2019Q4", "2020Q1")


def test_workbook_dates():
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "mmm-yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["when", date(2019, 1, 31), date(2019, 2, 28)])
        sheet.write_column(0, 1, ["a", 1, 2])
    assert read(content.getvalue())[0].index == ("2019-01", "2019-02")


def test_files_are_joined_and_a_gap_is_reported():
    panel, report = read("year,a\n2017,1\n", later="year,a\n2019,3\n")
    assert columns(panel) == {"a": [1, 3]}
    assert "misses 2018" in report.warnings[0].message


@pytest.mark.parametrize(
    ("content", "code", "place"),
    [
        ("date,a\n1/2/2019,1\n3/4/2019,2\n", "ambiguous_date", "A2"),
        ("date,a\nAug-19,1\nSep-19,2\n", "ambiguous_date", "A2"),
        ("date,a\n13/1/2019,1\n1/14/2019,2\n", "invalid_period", "A3"),
        ("date,a\n2019Q3,1\n2019Q4,2\n2019Q5,3\n", "invalid_period", "A4"),
        ("when,a\n2O17,1\n2018,2\n2019,3\n", "invalid_period", "A2"),
        ("name,2O17,2018,2019\na,1,2,3\n", "invalid_period", "B1"),
        ("date,a\n2019,1\n2019Q4,2\n", "mixed_frequencies", "A3"),
        ("year,a\n2019,1\n2019,2\n", "repeated_period", "2019"),
        ("year,a,a\n2019,1,2\n", "repeated_series", "C1"),
        ("year,a,b\n2018,1,2\n2019,1", "ragged_row", "row 3"),
        ("year,a,b\n2018,1,2 bn\n2019,1,3 bn\n", "not_a_number", "C2"),
        ("year,,b\n2018,1,2\n", "unnamed_series", "B1"),
        ("year;a\n2018;1,234\n", "ambiguous_number", "B2"),
        ("date,a\nTransform:,8\n2019,1\n", "invalid_transformation", "B2"),
        ("2017,1\n2018,2\n", "unrecognised_file", "series.csv"),
        ("Dear reader,\nhello.\n", "unrecognised_file", "series.csv"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_place(content, code, place):
    with pytest.raises(InputError) as caught:
        read(content)
    assert caught.value.code == code
    assert place in caught.value.detail


@seeded
@given(
    st.lists(st.tuples(st.integers(1990, 2030), st.none() | st.floats(-1e9, 1e9)), min_size=2, max_size=8),
    st.sampled_from(["down", "across", "long"]),
    st.sampled_from(",;\t"),
    st.booleans(),
)
def test_a_panel_survives_every_layout(values, layout, separator, newest_first):
    # Across the columns, a name with only blank cells cannot be told from a footnote.
    assume(layout != "across" or any(second is not None for _, second in values))
    lines = [(2000 + position, *pair) for position, pair in enumerate(values)][:: -1 if newest_first else 1]
    rows = [("period", "a", "b"), *lines]
    if layout == "across":
        rows = list(zip(*rows, strict=True))
    elif layout == "long":
        rows = [("series", "period", "value"), *(("ab"[k], line[0], line[k + 1]) for line in lines for k in (0, 1))]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    panel, _ = read_panel(openers({"a.csv": text.getvalue()}), ImportOptions(decimal="."))
    assert columns(panel) == dict(zip("ab", map(list, zip(*values, strict=True)), strict=True))


CELLS = [
    "",
    "a",
    "year",
    "month",
    "value",
    "series",
    "Transform:",
    "2018",
    "2019",
    "2019Q1",
    "1/2/2019",
    "5",
    "..",
    '"',
]


@settings(seeded, max_examples=600)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5))
def test_any_grid_is_read_or_refused_by_name(rows):
    try:
        panel, _ = read("\n".join(map(",".join, rows)))
    except InputError as error:
        assert "series.csv" in error.detail  # noqa: PT017
    else:
        assert set(panel.values[~np.isnan(panel.values)]) <= {5, 2018, 2019}


def read_accounts(name, **options):
    return read_panel(openers({name: shared_path(f"data/accounts/{name}").read_bytes()}), ImportOptions(**options))


def test_percent_signs_flags_and_marked_years():
    panel, _ = read("year;a;b\n2024;3,4%;1 p\n2025f;-0,5 %;: c\n2026 (forecast);2*;3e\n")
    assert (panel.index, columns(panel)) == ((2024, 2025, 2026), {"a": [3.4, -0.5, 2], "b": [1, None, 3]})


@pytest.mark.parametrize(
    ("frequency", "index", "values"),
    [(None, (2010, 2011), [3, 4]), ("quarter", ("2010Q4", "2011Q1"), [1, 2]), ("fiscal_year", (2010, 2011), [5, 6])],
)
def test_one_frequency_is_taken_from_several(frequency, index, values):
    files = openers({"a.csv": "period,a\n2010Q4,1\n2011Q1,2\n2010,3\n2011,4\n2010-11,5\n2011-12,6\n"})
    panel, report = read_panel(files, ImportOptions(frequency=frequency))
    assert (panel.index, columns(panel)) == (index, {"a": values})
    assert [notice.code for notice in report.warnings] == ([] if frequency else ["frequency_assumed"])


def test_headings_tell_namesakes_apart():
    panel, _ = read(",2018,2019\nLevels,,\na,1,2\nGrowth,,\na,3,4\n")
    assert columns(panel) == {"Levels / a": [1, 2], "Growth / a": [3, 4]}


@pytest.mark.parametrize(
    ("name", "options", "series", "year", "value"),
    [
        ("estat_nama_10_gdp.tsv.gz", {"geo": "PL", "unit": "CP_MNAC"}, "CP_MNAC / B1G", 2024, 3_249_214),
        ("nama_10_a10_databrowser.xlsx", {"sheet": "Sheet 117"}, "Belgium", 2016, 19_031.1),
        ("obr_efo_march_2026_economy.xlsx", {"sheet": "1.2"}, "GDP at market prices", 2014, 1875.07),
        ("obr_efo_march_2026_economy.xlsx", {"sheet": "1.7"}, "Year-on-year growth / CPI", 2014, 1.46),
        ("obr_Historical_official_forecasts_database_October_2024.xlsx", {"sheet": "UKGDP"}, "March 1984", 1983, 3),
    ],
)
def test_published_accounts_and_forecasts(name, options, series, year, value):
    panel, _ = read_accounts(name, **options)
    assert columns(panel)[series][panel.index.index(year)] == pytest.approx(value, abs=0.005)
