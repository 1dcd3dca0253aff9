"""Anyone's own table. Apart from the Czech workbooks, the figures are synthetic and added up by hand."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.economy.tables import MATRICES, VECTORS, Dataset, Sector, Table
from service.errors import InputError
from service.formats.exports.dataset_workbook import dataset_workbook
from service.formats.exports.template import template_workbook
from tests.support.files import published, read, workbook
from tests.support.shared import shared_json

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)

ROWS = [
    ["code", "name", "01", "02.1", "C", "Households", "Exports", "Imports"],
    ["01", "Zemědělství", 10.5, 1200, 0, 800, 89.5, 100],
    ["02.1", "Těžba", 300, 40, 500, 1000, 1360, 200],
    ["C", "Služby", 0, 60, 70, 870, 0, 0],
    ["B.1g", "Value added", 1689.5, 1700, 430, "", "", ""],
    ["P.1", "Output", 2000, 3000, 1000, "", "", ""],
]
EXPECTED = {
    "flows": [[10.5, 1200, 0], [300, 40, 500], [0, 60, 70]],
    "output": [2000, 3000, 1000],
    "value_added": [1689.5, 1700, 430],
    "household": [800, 1000, 870],
    "exports": [89.5, 1360, 0],
    "imports": [100, 200, 0],
}
LONG = [["Year", "From", "To", "Value"]] + [
    [2020, row[0], column, value]
    for row in ROWS[1:]
    for column, value in zip(ROWS[0][2:], row[2:], strict=True)
    if value != ""
]
SMALL = ",A,B\nA,10,20\nB,30,40\noutput,100,200\n"


def text(rows, delimiter=",", number=str):
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter).writerows(
        [c if isinstance(c, str) else number(c) for c in r] for r in rows
    )
    return content.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def lists(table):
    return {name: array.tolist() for name, array in table.arrays().items()}


def one(content, **options):
    dataset, report = read({"io_2020.csv": content}, **options)
    return lists(dataset.tables[0]), report


def messages(findings):
    return " ".join(finding.message for finding in findings)


@pytest.mark.parametrize("name", ["czso/SIOTpxp2015s.xls", "czso/SIOT_2015s_CZ__CPA184_pxp.xls"])
def test_czech_workbooks_match_their_published_totals(name):
    expected = shared_json("reference/published_totals.json")[name]
    dataset, report = read(published(name))
    assert (len(dataset.sectors), dataset.years, dataset.unit) == (expected["sectors"], (2015,), "mil. Kč")
    arrays = dataset.tables[0].arrays()
    for field in ("output", "flows", "value_added"):
        assert arrays[field].sum() == pytest.approx(expected[field], rel=1e-3)
    assert {*VECTORS, "satellites/taxes_on_inputs"} - set(arrays) == {"net_taxes", "deflator", "other_uses"}
    assert [check.balanced for check in report.checks] == [True, True]
    assert not report.warnings


SAVED = {
    "plain": text,
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "windows-1250": lambda rows: text(rows).encode("cp1250"),
    "decimal commas": lambda rows: text(rows, ";", lambda n: str(n).replace(".", ",")),
    "thousands": lambda rows: text(rows, ",", lambda n: str(n) if n == 2020 else f"{n:,}"),
    **{f"{z!r} for zero": lambda rows, z=z: text(rows, ",", lambda n: str(n or z)) for z in ("..", "-", "")},
    "whole numbers with a point": lambda rows: text(rows, ",", float),
    "blank rows": lambda rows: text([line for row in rows for line in (row, [])]),
    "title": lambda rows: text([["Table 3, ESA 2010"], [], *rows]),
    "xlsx": lambda rows: workbook({"Data": rows, "Notes": [["Synthetic"]]}),
    "ods": ods,
}


@pytest.mark.parametrize("rows", [ROWS, LONG], ids=["matrix", "long"])
@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_table(way, rows):
    dataset, report = read({"io_2020": SAVED[way](rows)})
    assert (dataset.codes, dataset.years, lists(dataset.tables[0])) == (("01", "02.1", "C"), (2020,), EXPECTED)
    assert [check.balanced for check in report.checks] == [True, True]
    assert dataset.sectors[1].label == ("Těžba" if rows is ROWS else None)


@seeded
@given(st.permutations(range(2, 8)), st.sampled_from(list(SAVED)))
def test_columns_may_be_shuffled_and_lose_zeros_and_case(order, way):
    rows = [["code", "name", 1, 2.1, "c", "HOUSEHOLDS", "éxports", "imports"], *ROWS[1:]]
    assert one(SAVED[way]([[*row[:2], *(row[i] for i in order)] for row in rows]))[0] == EXPECTED


@settings(seeded, max_examples=400)
@given(st.sampled_from([ROWS, LONG]), st.data())
def test_a_mutilated_file_is_read_or_refused(rows, data):
    content = text(rows)
    start = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.sampled_from([None, "", ",", "\n", '"', "x", "Total", "output", "1e99"]))
    try:
        found, _ = one(
            content[:start] + ("" if patch is None else patch + content[start + data.draw(st.integers(0, 30)) :])
        )
    except InputError as error:
        assert "io_2020.csv" in error.detail  # noqa: PT017
    else:
        assert patch is not None or found == EXPECTED


def test_the_codes_may_be_in_the_last_column():
    assert one(text([row[::-1] for row in ROWS]))[0] == EXPECTED


def test_a_textbook_table_with_a_payments_sector():
    found, _ = one(",A,B,Final demand\nA,15,50,35\nB,20,10,170\nPayments sector,65,140,9\nTotal outlays,100,200,214\n")
    assert found == {"flows": [[15, 50], [20, 10]], "output": [100, 200], "other_uses": [35, 170]}


def test_subtotals_are_found_by_arithmetic():
    found, report = one(
        ",Goods,A,B,S,Razem\nGoods,100,40,60,11,111\nA,30,10,20,5,35\nB,70,30,40,6,76\nS,15,7,8,9,24\n"
        "Alles,115,47,68,20,135\noutput,300,100,200,50,\nJobs,7,3,4,5,\nOddity,3,1,2,9,\n"
    )
    assert found == {
        "flows": [[10, 20, 5], [30, 40, 6], [7, 8, 9]],
        "output": [100, 200, 50],
        "satellites/Jobs": [3, 4, 5],
    }
    assert all(name in messages(report.left_out) for name in ("Goods", "Alles", "Razem", "Oddity"))


def test_a_total_is_output_only_with_a_word_in_the_report():
    found, report = one(",A,B,Final demand,Total\nA,10,20,70,100\nB,30,40,130,200\nVA,60,140,,\nTotal,100,200,,\n")
    assert found["output"] == [100, 200]
    assert "taken as `output`" in messages(report.recognised)


def test_imported_inputs_are_not_imports_by_product():
    found, report = one(SMALL + "Imports,15,25\nValue added,45,115\n")
    assert (found["satellites/imported_inputs"], "imports" in found) == ([15, 25], False)
    assert report.warnings[0].code == "domestic_flows"


def test_sectors_may_be_called_government_or_p1():
    assert one(",Farms,Government,Government\nFarms,10,20,70\nGovernment,30,40,130\noutput,100,200,\n")[0][
        "government"
    ] == [70, 130]
    assert one(",P1,P2,P3\nP1,1,5,3\nP2,7,2,9\nP3,4,4,6\noutput,50,60,70\n")[0]["output"] == [50, 60, 70]


def test_columns_under_one_heading_are_added():
    assert one(",,,Exports,\n,A,B,EU,Others\nA,10,20,30,40\nB,30,40,60,70\noutput,100,200,,\n")[0]["exports"] == [
        70,
        130,
    ]


def test_sheets_are_chosen_by_evidence():
    def sheet(a, *more):
        return [["", "A", "B"], ["A", a, 2 * a], ["B", 3 * a, 5 * a], *more]

    output = ["output", 100, 200]
    parts = {"Domestic": sheet(7, output), "Imports": sheet(3), "Coefficients": sheet(0.1)}
    for sheets in (
        parts,
        parts | {"Total": sheet(10, output)},
        {"x": sheet(7, output), "y": sheet(3), "z": sheet(10, output)},
    ):
        assert one(workbook(sheets))[0]["flows"] == [[10, 20], [30, 50]]
    assert one(workbook(parts), flow="domestic")[0]["flows"] == [[7, 14], [21, 35]]
    with pytest.raises(InputError, match="`sheet`"):
        one(workbook({"x": sheet(7, output), "y": sheet(3, output)}))


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("Dear reader,\nthis is prose, and no table.\n", "unrecognised_file"),
        (",A,B\nA,1,2\nB,3,4\nC,5,7\noutput,10,20\n", "not_square"),
        (",Farms,Mines,Shop,Output\nFarms,1,2,4,50\nMines,3,4,9,60\nShops,5,7,1,70\n", "not_square"),
        (",A,B\nA,0.1,0.2\nB,0.3,0.4\n", "coefficients_not_flows"),
        (",A,B\nA,0.1,0.2\nB,0.3,0.4\noutput,100,200\n", "coefficients_not_flows"),
        (",A,B\nA,10,20\nB,30,40\nTotal,40,60\n", "missing_output"),
        (SMALL + SMALL.replace("30", "33"), "repeated_year"),
        (SMALL + "A,5,7\n", "repeated_sector"),
        (SMALL + "Production,150,250\n", "ambiguous_line"),
        (SMALL.replace("40", "4O"), "not_a_number"),
        (SMALL.replace("30,", ""), "ragged_row"),
        (SMALL.replace("200", '"1,234"'), "ambiguous_number"),
        ("Table for 2018 or 2019\n" + SMALL, "ambiguous_year"),
        (text([*LONG, LONG[1]]), "repeated_cell"),
    ],
)
def test_refusals_name_the_file(content, code):
    with pytest.raises(InputError, match=r"io_2020\.csv") as refusal:
        one(content)
    assert refusal.value.code == code


def test_a_panel_is_no_table():
    with pytest.raises(InputError, match="fredmd"):
        read(published("fred_md/*"))


def test_a_missing_year_is_asked_for():
    with pytest.raises(InputError, match="`year`"):
        read({"io.csv": SMALL})
    assert read({"io.csv": SMALL}, year=1999)[0].years == (1999,)


def test_the_template_imports_and_balances():
    dataset, report = read({"template.xlsx": template_workbook()})
    assert (dataset.years, dataset.tables[1].output.tolist()) == ((2022, 2023), [165, 660, 770])
    assert [check.balanced for check in report.checks] == [True] * 4
    assert not report.warnings


AWKWARD = ["01", "1", "1.0", "output", "Total", "=1+1", "'a", "a", "A", " a", "P.1", "P1", "x", "-", "code", "label"]
names = st.sampled_from([*AWKWARD, '"q"', "household", "satellites/a", "_x000D_", "a\nb"]) | st.text(
    st.characters(exclude_categories=["Cs"], exclude_characters="\0"), min_size=1, max_size=6
)


@st.composite
def datasets(draw):
    codes = draw(st.lists(names, min_size=1, max_size=5, unique=True))
    groups = st.sampled_from([None, "primary", "tertiary"])
    sectors = tuple(Sector(code, draw(st.none() | names), draw(groups)) for code in codes)
    random, tables = np.random.default_rng(draw(st.integers(0, 999))), []
    for year in sorted(draw(st.sets(st.integers(1900, 2100), min_size=1, max_size=2))):
        fields = {
            "flows",
            "output",
            *draw(st.sets(st.sampled_from(VECTORS + MATRICES) | names.map("satellites/{}".format))),
        }
        scale = draw(st.sampled_from([0, 1e-3, 1e9]))
        arrays = {f: random.normal(size=(len(codes),) * (1 + (f in MATRICES))) * scale for f in sorted(fields)}
        tables.append(Table.from_arrays(year, arrays))
    return Dataset(
        "Synthetic",
        draw(st.none() | names),
        sectors,
        tuple(tables),
        draw(st.sampled_from(["current", "previous_year"])),
    )


def tidy(dataset):
    def guarded(cell):
        return "'" + cell if cell and cell[0] in "=+-@'" else cell or ""

    rows = [["year", "variable", "sector", "sector_label", "sector_group", "to_sector", "value", "unit", "prices"]]
    for table in dataset.tables:
        for name, array in table.arrays().items():
            for (i, *j), value in np.ndenumerate(array):
                sector = dataset.sectors[i]
                cells = (name, sector.code, sector.label, sector.group, dataset.codes[j[0]] if j else "")
                rows.append([table.year, *map(guarded, cells), float(value), guarded(dataset.unit), dataset.prices])
    return text(rows)


@pytest.mark.parametrize("write", [dataset_workbook, tidy])
@settings(seeded, max_examples=100)
@given(datasets())
def test_our_own_layouts_come_back_exactly(write, dataset):
    back, _ = read({"export": write(dataset)})
    assert (back.sectors, back.years, back.unit, back.prices) == (
        dataset.sectors,
        dataset.years,
        dataset.unit,
        dataset.prices,
    )
    assert list(map(lists, back.tables)) == list(map(lists, dataset.tables))


@pytest.mark.parametrize(
    ("household", "value_added", "field"),
    [((70, 130), (56, 134), "satellites/taxes_on_inputs"), ((74, 136), (60, 140), "net_taxes")],
)
def test_the_sums_tell_taxes_on_inputs_from_taxes_by_product(household, value_added, field):
    text = "code,A,B,household\nA,10,20,{}\nB,30,40,{}\nD.21-D.31,4,6,\nB.1g,{},{},\nP.1,100,200,\n"
    dataset, report = read({"2020.csv": text.format(*household, *value_added)})
    assert {name: array.tolist() for name, array in dataset.tables[0].arrays().items() if "taxes" in name} == {
        field: [4, 6]
    }
    assert [check.balanced for check in report.checks] == [True, True]


@pytest.mark.parametrize(
    ("title", "prices"),
    [
        ("Table for 2019 (2023 edition)", "current"),
        ("Table for 2019; release 2023", "current"),
        ("2019 table; 2015 prices", "constant"),
        ("2019 table; current 2019 prices", "current"),
    ],
)
def test_a_title_may_name_an_edition_or_a_price_base(title, prices):
    dataset, _ = read({"io.csv": f"{title}\n{SMALL}"})
    assert (dataset.years, dataset.prices) == ((2019,), prices)


@pytest.mark.parametrize("title", ["Table (2023 release)", "Table 2019 edition 2023", "2023 edition 2019"])
def test_an_edition_is_never_taken_for_the_year(title):
    with pytest.raises(InputError, match="`year`"):
        read({"io.csv": f"{title}\n{SMALL}"})


@pytest.mark.parametrize("name", ["Production", "Resources", "Employment"])
@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("layout", ["names", "codes and names", "long"])
def test_a_sector_may_bear_the_name_of_an_account(name, place, layout):
    names, flows = ["Farms", "Shops"], [[10, 20, 5], [30, 40, 6], [3, 4, 7]]
    names.insert(place, name)
    heads = ["A", "B-E", "G-T"] if layout == "codes and names" else names
    rows = [
        ["", *heads, "Households"],
        *([head, *row, use] for head, row, use in zip(heads, flows, (65, 124, 286), strict=True)),
        ["Value added", 57, 136, 282, ""],
        ["Output" if layout == "long" else "Total", 100, 200, 300, ""],
    ]
    if layout == "long":
        cells = ([row[0], *cell] for row in rows[1:] for cell in zip(rows[0][1:], row[1:], strict=True))
        rows = [["from", "to", "value"], *cells]
    elif layout == "codes and names":
        rows = [[row[0], label, *row[1:]] for row, label in zip(rows, ["", *names, "", ""], strict=True)]
    found, report = one(text(rows))
    assert (found["flows"], found["output"], report.warnings) == (flows, [100, 200, 300], [])


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,Production\nA,10,20,100\nB,30,40,201\nProduction,100,200,300\n",
        ";A;B;Production\nA;10,0;20;100,0\nB;30;40;200,4\nProduction;100;200;\n",
        ",A,B,Households,Production\nA,10,20,70,150\nB,30,40,130,200\nProduction,100,200,,\n",
        ",A,B,Production\nA,10,20,150\nB,30,40,200\nProduction,100,200,\n",
        ",A,B,Production\nA,10,20,\nB,30,40,\nProduction,100,200,\n",
    ],
)
def test_production_on_both_axes_may_still_be_output(content):
    assert one(content)[0]["output"] == [100, 200]


def test_imported_inputs_balance_in_the_tidy_layout_too():
    dataset, _ = read({"io_2020.csv": SMALL + "Imports,15,25\nValue added,45,115\n"})
    assert [check.balanced for check in read({"export": tidy(dataset)})[1].checks] == [True]
