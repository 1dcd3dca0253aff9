"""A synthetic economy of two products and two industries, with both models worked out by hand.

Industry A makes 80 of product A and 20 of B; industry B makes 180 of B. So the market shares are
D = [[1, 0.1], [0, 0.9]], and the product mix is T = [[0.8, 0.2], [0, 1]].
"""

import numpy as np
import pytest
from hypothesis import given, settings

from service.errors import InputError
from tests.support.files import read, workbook
from tests.support.resaving import STYLES, contents, saved

SUPPLY = [["", "A", "B", "Imports", "Total supply"], ["A", 80, 0, 10, 90], ["B", 20, 180, 30, 230]]
MAKE = [list(line) for line in zip(*SUPPLY, strict=True)]
USE = [
    ["", "A", "B", "Households", "Exports", "Total use"],
    ["A", 10, 40, 30, 10, 90],
    ["B", 30, 50, 100, 50, 230],
    ["Compensation of employees", 20, 50, 0, 0, 0],
    ["Value added", 60, 90, 0, 0, 0],
    ["Output", 100, 180, 0, 0, 0],
]
SQUARE = [row[:3] for row in SUPPLY]
MODEL_D = {
    "flows": [[13, 45], [27, 45]],
    "output": [100, 180],
    "value_added": [60, 90],
    "wages": [20, 50],
    "household": [40, 90],
    "exports": [15, 45],
    "imports": [13, 27],
}
MODEL_B = {
    "flows": [[8, 42], [24, 56]],
    "output": [80, 200],
    "value_added": [48, 102],
    "wages": [16, 54],
    "household": [30, 100],
    "exports": [10, 50],
    "imports": [10, 30],
}


def pair(supply=SUPPLY, use=USE, name="supply", style=None):
    return {f"{name}_2020.csv": saved(supply, style), "use_2020.csv": saved(use, style)}


def assert_table(dataset, expected):
    arrays = dataset.tables[0].arrays()
    for name, values in expected.items():
        np.testing.assert_allclose(arrays[name], values, err_msg=name)


@pytest.mark.parametrize(("model", "expected"), [("D", MODEL_D), ("B", MODEL_B)])
@pytest.mark.parametrize("layout", ["supply", "make", "sheets"])
def test_models(model, expected, layout):
    sheets = {"tables 2020.xlsx": workbook({"Notes": [["Synthetic"]], "Supply": SUPPLY, "Use": USE})}
    dataset, report = read({"supply": pair(), "make": pair(MAKE, name="make"), "sheets": sheets}[layout], model=model)
    assert_table(dataset, expected)
    assert (report.format, dataset.years, report.warnings, len(report.checks)) == ("supply-use", (2020,), [], 2)


def test_sums_overrule_a_misleading_name():
    assert_table(read(pair(SQUARE, name="make"))[0], {"flows": MODEL_D["flows"]})


def test_a_parent_column_is_not_counted_beside_its_parts():
    extra = [["P3", "P6_B0", "P6_D0"], [30, 4, 6], [100, 20, 30], *[[0] * 3] * 3]
    dataset, report = read(pair(use=[row + more for row, more in zip(USE, extra, strict=True)]))
    assert_table(dataset, MODEL_D)
    assert report.warnings == []


def test_more_products_than_industries_and_one_only_imported():
    supply, use = [*SUPPLY, ["Oil", 0, 0, 7, 7]], [*USE[:3], ["Oil", 0, 0, 7, 0, 7], *USE[3:]]
    dataset, report = read(pair(supply, use))
    assert_table(dataset, MODEL_D)
    assert [notice.code for notice in report.warnings] == ["product_left_out"]
    assert_table(read(pair(supply, use), model="B")[0], {"output": [80, 200, 0], "imports": [10, 30, 7]})


def test_scrap_and_noncomparable_imports_belong_to_no_sector():
    supply = [*SUPPLY, ["Used", 0, 0, 7, 7], ["Other", 0, 0, 9, 9]]
    dataset, report = read(pair(supply, [*USE[:3], ["Used", 0, 0, 7, 0, 7], ["Other", 0, 0, 0, 9, 9], *USE[3:]]))
    assert_table(dataset, MODEL_D)
    assert report.warnings == []


def test_a_product_without_a_maker_goes_to_its_namesake_with_a_warning():
    supply = [[*row[:3], "C" if at == 0 else 0, *row[3:]] for at, row in enumerate([*SUPPLY, ["C", 0, 0, 7, 7]])]
    use = [*USE[:3], ["C", 0, 0, 7, 0, 7], *USE[3:]]
    use = [[*row[:3], "C" if at == 0 else 0, *row[3:]] for at, row in enumerate(use)]
    dataset, report = read(pair(supply, use))
    assert_table(dataset, {"household": [40, 90, 7], "imports": [13, 27, 7], "output": [100, 180, 0]})
    assert [notice.code for notice in report.warnings] == ["product_assigned"]


def test_purchasers_prices_are_announced():
    supply = [[*row[:4], tax] for row, tax in zip(SUPPLY, ["Taxes on products", 10, 0], strict=True)]
    dataset, report = read(pair(supply, [USE[0], ["A", 10, 40, 40, 10, 100], *USE[2:]]))
    assert_table(dataset, {"net_taxes": [10, 0]})
    assert [notice.code for notice in report.warnings] == ["purchasers_prices"]


def test_an_altered_cell_is_out_of_balance():
    _, report = read(pair(use=[USE[0], ["A", 25, *USE[1][2:]], *USE[2:]]))
    assert {(notice.code, notice.sector) for notice in report.warnings} == {("out_of_balance", "A")}


@pytest.mark.parametrize(
    ("files", "code", "place"),
    [
        ({"use_2020.csv": saved(USE)}, "table_missing", "use_2020.csv"),
        ({"make_2020.csv": saved(MAKE)}, "table_missing", "make_2020.csv"),
        ({"supply.csv": saved(SUPPLY), "use.csv": saved(USE)}, "year_unknown", "supply.csv"),
        (pair(SQUARE, [row[:3] for row in USE[:3]], "make_or_supply"), "ambiguous_orientation", "make_or_supply"),
        (pair(use=USE[:2]), "unmatched_label", "supply_2020.csv, row 3"),
        (pair() | {"use_2020.csv": saved(USE)[:-15]}, "ragged_row", "use_2020.csv, row 6"),
    ],
)
def test_refusals(files, code, place):
    with pytest.raises(InputError) as caught:
        read(files)
    assert caught.value.code == code
    assert place in caught.value.detail


@settings(derandomize=True, max_examples=100, deadline=None)
@given(STYLES)
def test_saving_another_way_changes_nothing(style):
    assert contents(read(pair(style=style))[0]) == contents(read(pair())[0])


@pytest.mark.parametrize("name", pair())
def test_no_cut_gives_a_wrong_number_in_silence(name):
    files = pair()
    whole = contents(read(files)[0])
    for length in range(len(files[name])):
        try:
            dataset, report = read(files | {name: files[name][:length]})
        except InputError:
            continue
        codes, arrays = contents(dataset)
        assert report.warnings or (codes == whole[0] and all(whole[1][key] == arrays[key] for key in arrays)), length
