"""Eurostat's tables: the published samples, and one synthetic economy in every layout."""

import csv
import gzip
import io
import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.errors import InputError
from tests.support.files import published, read, workbook
from tests.support.shared import shared_path

SEEDED = settings(max_examples=60, derandomize=True, deadline=None)
SECTORS = ["CPA_A01", "CPA_C10-12"]
COLUMNS = [*SECTORS, "TOTAL", "P3_S14", "P3_S15", "P3_S13", "P51G", "P52", "P53", "P6"]
DOMESTIC = {"CPA_A01": [8.5, 30, 38.5, 30, 2, 3, 10, -1, 0.5, 17], "CPA_C10-12": [4, 35, 39, 90, 1, 9, 20, 3, 0, 38]}
IMPORTED = {"CPA_A01": [2, 10, 12, 5, 0, 0, 0, 0, 0, 0], "CPA_C10-12": [1, 15, 16, 10, 0, 0, 4, 0, 0, 0]}
PRIMARY = {"D21X31": [1.5, 5, 6.5], "D1": [40, 60, 100], "B1G": [83, 105, 188], "P1": [100, 200, 300]}
TOTAL = {
    "CPA_A01": [10.5, 40, 50.5, 35, 2, 3, 10, -1, 0.5, 17],
    "CPA_C10-12": [5, 50, 55, 100, 1, 9, 24, 3, 0, 38],
    "CPA_TOTAL": [15.5, 90, 105.5],
    "P7": [17, 30, 47],
    **PRIMARY,
}
EXPECTED = {
    "flows": [[10.5, 40], [5, 50]],
    "output": [100, 200],
    "value_added": [83, 105],
    "wages": [40, 60],
    "household": [37, 101],
    "government": [3, 9],
    "gfcf": [10, 24],
    "inventories": [-0.5, 3],
    "exports": [17, 38],
    "imports": [17, 30],
}


def cells(flows=("DOM", "IMP", "TOTAL"), geo="SK", unit="MIO_EUR", year=2020, scale=1):
    """{(unit, flow, row, column, geo, year): value}"""
    tables = {"DOM": DOMESTIC | PRIMARY, "IMP": IMPORTED, "TOTAL": TOTAL}
    return {
        (unit, flow, row, column, geo, str(year)): value * scale
        for flow in flows
        for row, values in tables[flow].items()
        for column, value in zip(COLUMNS, values, strict=False)
    }


def key(row, column, year=2020):
    return ("MIO_EUR", "TOTAL", row, column, "SK", str(year))


def sdmx(data, row="prod_na", column="induse", table="CP1700"):
    header = ["DATAFLOW", "freq", "unit", "stk_flow", row, column, "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"]
    name = f"ESTAT:NAIO_10_{table}(1.0)"
    return [header] + [[name, "A", *at, *(("", "c") if v is None else (v, ""))] for at, v in data.items()]


def sdmx_2(data):
    names = ["unit", "stk_flow", "prd_ava", "prd_use", "geo", "TIME_PERIOD"]
    labels = ["Unit of measure", "Stock or flow", "Products, available", "Products, use", "Entity", "Time"]
    header = ["STRUCTURE", "STRUCTURE_ID", *itertools.chain(*zip(names, labels, strict=True)), "OBS_VALUE", "Value"]
    start = ["dataflow", "ESTAT:NAIO_10_CP1700(1.0)"]
    return [header] + [[*start, *itertools.chain(*((c, "A, label") for c in at)), v, ""] for at, v in data.items()]


def with_labels(data):
    header, *rows = sdmx(data, "prd_ava: Products", "prd_use: Uses")
    return [header] + [[row[0], *(f"{code}: A, label" for code in row[1:7]), *row[7:]] for row in rows]


def tsv(data, flag=""):
    years = sorted({at[-1] for at in data})
    header = ["freq,unit,stk_flow,prd_ava,prd_use,geo\\TIME_PERIOD", *(f"{year} " for year in years)]
    shown = {at: ": c" if value is None else f"{value} {flag}" for at, value in data.items()}
    series = dict.fromkeys(at[:-1] for at in data)
    return [header] + [[",".join(("A", *at)), *(shown.get((*at, year), ": ") for year in years)] for at in series]


def json_stat(data, dense=False):
    names = ["unit", "stk_flow", "prd_ava", "prd_use", "geo", "time"]
    axes = [list(dict.fromkeys(at[position] for at in data)) for position in range(6)]
    cube = list(itertools.product(*axes))
    sparse = {number: data[at] for number, at in enumerate(cube) if data.get(at) is not None}
    indexes = axes if dense else [{code: at for at, code in enumerate(axis)} for axis in axes]
    document = {
        "class": "dataset",
        "value": [data.get(at) for at in cube] if dense else sparse,
        "status": {number: "c" for number, at in enumerate(cube) if data.get(at, 0) is None},
        "id": names,
        "size": [len(axis) for axis in axes],
        "dimension": {name: {"category": {"index": index}} for name, index in zip(names, indexes, strict=True)},
        "extension": {"id": "NAIO_10_CP1700"},
    }
    return json.dumps(document)


def text(rows, delimiter=","):
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter).writerows(rows)
    return content.getvalue()


def with_commas(rows):
    return text([[str(cell).replace(".", ",") for cell in row] for row in rows], ";")


LAYOUTS = {
    "sdmx": lambda data: text(sdmx(data)),
    "sdmx 2": lambda data: text(sdmx_2(data)),
    "labels": lambda data: text(with_labels(data)),
    "tsv": lambda data: text(tsv(data), "\t"),
    "json": json_stat,
    "dense json": lambda data: json_stat(data, dense=True),
}
RESAVED = {
    "industries": lambda data: text(sdmx(data, "ind_ava", "ind_use", "CP1750")).replace("CPA_", ""),
    "flags": lambda data: text(tsv(data, "ep"), "\t"),
    "gzip": lambda data: gzip.compress(text(tsv(data), "\t").encode()),
    "bom": lambda data: text(sdmx(data)).encode("utf-8-sig"),
    "utf-16": lambda data: text(sdmx(data), "\t").encode("utf-16"),
    "semicolons": lambda data: with_commas(sdmx(data)),
    "tsv with semicolons": lambda data: with_commas(tsv(data, "p")),
    "tsv with commas": lambda data: text(tsv(data)),
    "tsv split": lambda data: text(tsv(data), "\t").replace(",", "\t"),
    "years as decimals": lambda data: text(sdmx(data)).replace("2020", "2020.0"),
    "lower case": lambda data: text(sdmx(data)).lower(),
    "title and blanks": lambda data: "Slovakia, input-output\n\n" + text(sdmx(data)).replace("\n", "\n,,,,,,,,,\n\n"),
    "reordered": lambda data: text([row[::-1] for row in sdmx(data)]),
    "dash for zero": lambda data: text(sdmx({at: value or "-" for at, value in data.items()})),
    "xlsx": lambda data: workbook({"Notes": [["Synthetic"]], "Data": [["Title"], [], *sdmx(data)]}),
    "tsv as xlsx": lambda data: workbook({"Data": tsv(data)}),
    "one column": lambda data: workbook({"Data": [[line] for line in text(sdmx(data)).splitlines()]}),
}


def load(content, **options):
    return read({"naio_10_cp1700.dat": content}, **options)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        load(content, **options)
    return caught.value


def values(table):
    return {name: array.tolist() for name, array in table.arrays().items()}


@pytest.mark.parametrize(
    ("name", "prices"),
    [
        ("estat_naio_10_pyp1750_DK.tsv.gz", "previous_year"),
        ("estat_naio_10_pyp1750_RO.csv.gz", "previous_year"),
        ("naio_10_cp1700_SK.csv.gz", "current"),
    ],
)
def test_published_totals(name, prices):
    expected = json.loads(shared_path("reference/published_totals.json").read_text())[f"eurostat/{name}"]
    dataset, _ = read(published(f"eurostat/{name}"), **expected.get("fields", {}))
    table = dataset.tables[dataset.years.index(expected["year"])]
    assert ([dataset.years[0], dataset.years[-1]], dataset.prices) == (expected["years"], prices)
    assert len(dataset.sectors) == expected.get("sectors", 89)
    assert all(sector.label for sector in dataset.sectors)
    for field in ("output", "flows", "value_added"):
        assert getattr(table, field).sum() == pytest.approx(expected[field], rel=1e-3)
    final = table.household + table.government + table.gfcf + table.inventories + table.exports - table.imports
    assert final == pytest.approx(table.final_output, abs=0.5)


@pytest.mark.parametrize("share", [0.2, 0.4])
def test_a_sample_cut_at_a_line_end_is_refused(share):
    lines = gzip.decompress(*published("eurostat/*RO.csv.gz").values()).splitlines(keepends=True)
    assert "cut short" in refusal(b"".join(lines[: int(share * len(lines))]), unit="MIO_EUR").detail


def test_a_download_without_flows_is_refused_before_a_country_is_asked_for():
    with pytest.raises(InputError, match=r"no_flows\.csv holds no flows between sectors"):
        read(published("eurostat/*no_flows.csv"))


@pytest.mark.parametrize("layout", [*LAYOUTS, *RESAVED])
def test_every_layout_gives_the_same_dataset(layout):
    dataset, report = read({"naio_10_cp1750.dat": (LAYOUTS | RESAVED)[layout](cells())})
    assert (dataset.codes, dataset.years, dataset.unit) == (("A01", "C10-12"), (2020,), "MIO_EUR")
    assert values(dataset.tables[0]) == EXPECTED
    assert len(report.checks) == 7
    assert not report.warnings


def test_domestic_and_imported_flows_make_the_total():
    assert values(load(text(sdmx(cells(["DOM", "IMP"]))))[0].tables[0]) == EXPECTED
    assert "Set `flow` to 'domestic'" in refusal(text(sdmx(cells(["DOM"])))).detail


@pytest.mark.parametrize("flows", [["DOM"], ["TOTAL", "IMP"], ["TOTAL", "DOM", "IMP"]])
def test_domestic_flows(flows):
    table = load(text(sdmx(cells(flows))), flow="domestic")[0].tables[0]
    assert (table.flows.tolist(), table.household.tolist(), table.imports) == ([[8.5, 30], [4, 35]], [32, 91], None)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_countries_and_units_are_listed_and_chosen(layout):
    content = LAYOUTS[layout](cells(geo="AT", scale=2) | cells(unit="MIO_NAC", scale=3) | cells() | cells(geo="EL"))
    assert "`geo` to one of AT, EL, SK" in refusal(content).detail
    assert "`unit` to one of MIO_EUR, MIO_NAC" in refusal(content, geo="SK").detail
    assert "Choose from AT, EL, SK" in refusal(content, geo="PL").detail
    assert values(load(content, geo="sk", unit="mio_eur")[0].tables[0]) == EXPECTED
    assert load(content, geo="AT")[0].tables[0].output.tolist() == [200, 400]


def test_prices_come_from_the_dataflow_before_the_name():
    assert load(text(sdmx(cells(), table="PYP1700")))[0].prices == "previous_year"
    _, report = read({"table.tsv": LAYOUTS["tsv"](cells())})
    assert [notice.code for notice in report.warnings] == ["prices_assumed"]
    with pytest.raises(InputError, match="mix current and previous-year prices"):
        read({"naio_10_pyp1700.tsv": LAYOUTS["tsv"](cells(year=2019)), "a.csv": LAYOUTS["sdmx"](cells())})


@pytest.mark.parametrize("layout", ["sdmx", "tsv", "json"])
def test_suppressed_cells_are_measured_against_the_total(layout):
    dataset, report = load(LAYOUTS[layout](cells(["TOTAL"]) | {key("CPA_A01", "CPA_C10-12"): None}))
    assert dataset.tables[0].flows.tolist() == [[10.5, 0], [5, 50]]
    assert "40 (37.91%) short of its own total, 105.5" in report.warnings[0].message


def test_a_year_without_flows_is_left_out():
    dataset, report = load(LAYOUTS["tsv"](cells() | {key("P1", "CPA_A01", 2021): 110}))
    assert dataset.years == (2020,)
    assert [(found.places, "no flows" in found.message) for found in report.left_out] == [
        (["naio_10_cp1700.dat, 2021"], True)
    ]


def with_children(year, shares, parent=True):
    parts = {"CPA_C10-12": ({"CPA_C10-12": 1} if parent else {}) | shares}
    return {
        key(row, column, year): value * down * across
        for (_, _, old_row, old_column, *_), value in cells(["TOTAL"]).items()
        for row, down in parts.get(old_row, {old_row: 1}).items()
        for column, across in parts.get(old_column, {old_column: 1}).items()
    }


def test_parents_and_children_are_counted_once():
    shares = {"CPA_C10": 0.5, "CPA_C11": 0.25, "CPA_C12": 0.25}
    detailed = load(text(sdmx(with_children(2020, shares))))[0]
    assert (detailed.codes, detailed.tables[0].output.tolist()) == (("A01", "C10", "C11", "C12"), [100, 100, 50, 50])
    mixed = with_children(2018, {}) | with_children(2019, shares, parent=False) | with_children(2020, shares)
    assert [values(table) for table in load(text(sdmx(mixed)))[0].tables] == [EXPECTED] * 3
    assert values(load(text(sdmx(with_children(2020, {"CPA_C10": 0.5}))))[0].tables[0]) == EXPECTED


GOOD = text(sdmx(cells(["TOTAL"])))


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (GOOD[: GOOD.index("10.5") - 4], "ragged_row", "line 2 "),
        (GOOD[: GOOD.rindex("\n", 0, GOOD.index("CPA_TOTAL")) + 1], "no_flows", "no output"),
        (GOOD.replace("10.5", "1O.5"), "not_a_number", "line 2:"),
        (GOOD.replace("2020", "20", 1), "bad_year", "line 2:"),
        (GOOD + GOOD.splitlines()[1].replace("10.5", "11"), "conflicting_cells", "line 2 gives 10.5"),
        (GOOD.replace("CP1700", "CP1610"), "not_symmetric", "products by industries"),
        (GOOD.replace("CPA_A01", "Products of agriculture"), "bad_sector_code", "not labels"),
        (with_commas(sdmx(dict.fromkeys(cells(), "1,234"))), "ambiguous_number", "`decimal`"),
        (json_stat(cells())[:-9], "corrupt_file", "line 1, column"),
        (json_stat(cells()).replace('"0": 8.5', '"0": 8.5, "0": 9'), "corrupt_file", "twice"),
    ],
    ids=lambda value: value[:18],
)
def test_bad_files_are_refused_with_the_place(content, code, words):
    error = refusal(content)
    assert (error.code, words in error.detail, "naio_10_cp1700.dat" in error.detail) == (code, True, True)


@SEEDED
@given(st.sampled_from(list(LAYOUTS)), st.lists(st.integers(1, 10**9), min_size=4, max_size=4), st.randoms())
def test_any_flows_in_any_order_are_read_back(layout, cents, random):
    flows = np.reshape(cents, (2, 2)) / 100
    changed = {key(SECTORS[i], SECTORS[j]): float(flows[i, j]) for i, j in np.ndindex(2, 2)}
    entries = list((cells(["TOTAL"]) | changed).items())
    random.shuffle(entries)
    assert values(load(LAYOUTS[layout](dict(entries)))[0].tables[0]) == EXPECTED | {"flows": flows.tolist()}


@settings(SEEDED, max_examples=300)
@given(
    st.sampled_from(list(LAYOUTS)), st.floats(0, 1), st.integers(0, 3000), st.text(',;\t\n":{}[]-e.9A\\', max_size=3)
)
def test_damage_is_refused_or_read_but_never_crashes(layout, where, lost, inserted):
    content = LAYOUTS[layout](cells(["TOTAL"]))
    at = int(where * len(content))
    try:
        dataset, _ = load(content[:at] + inserted + content[at + lost :], format="eurostat")
    except InputError as error:
        outcome = "naio_10_cp1700.dat" in error.detail
    else:
        outcome = all(np.isfinite(array).all() for table in dataset.tables for array in table.arrays().values())
    assert outcome
