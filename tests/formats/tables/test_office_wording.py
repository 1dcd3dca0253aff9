"""Offices' own words for the lines of a synthetic table must not move a figure to another field."""

import numpy as np
import pytest

from service.errors import InputError
from service.formats.tables.clues import prices_in, years_in
from service.formats.tables.vocabulary import role_of
from tests.support.files import read, workbook

FLOWS = {"A": [10, 20, 5], "B": [30, 40, 15], "C": [7, 11, 23]}
USES = {"household": [71, 130, 52], "government": [3, 17, 41], "inventories": [2, -6, 1], "exports": [19, 44, 8]}
FIRST, SECOND, IMPORTS = [13, 29, 4], [6, 9, 27], [21, 58, 12]
OUTPUT, VALUE_ADDED = [128, 250, 162], [81, 179, 119]


def table_of(columns, rows):
    body = [[code, *row, *(v[at] for v in columns.values())] for at, (code, row) in enumerate(FLOWS.items())]
    sheet = [["2019"], ["", *FLOWS, *columns], *body, *([name, *v] for name, v in rows.items())]
    return read({"table.xlsx": workbook({"Table": sheet})})[0].tables[0]


@pytest.mark.parametrize(
    "names",
    [
        ("Government", "Exports", "Construction, business", "Construction, government", "Imports"),
        ("Consumo público", "Exportaciones", "Dwellings", "Transport equipment", "Importaciones"),
        ("State and local govt", "Outflow", "Private investment", "Government capital formation", "Inflow"),
        ("Öffentlicher Konsum", "Exporte", "Wohnbauten", "Fahrzeuge", "Importe"),
        ("Public", "Foreign demand", "Dwellings, households", "Investment in capital stock", "Imports"),
    ],
)
def test_final_uses_keep_their_kind(names):
    vectors = USES["government"], USES["exports"], FIRST, SECOND, IMPORTS
    columns = {"PCE": USES["household"], "Stocks": USES["inventories"], **dict(zip(names, vectors, strict=True))}
    table = table_of(columns, {"Value added": VALUE_ADDED, "Output": OUTPUT})
    for name, expected in (USES | {"gfcf": [19, 38, 31], "imports": IMPORTS}).items():
        np.testing.assert_allclose(getattr(table, name), expected, err_msg=name)


def test_a_total_that_may_be_supply_is_not_taken_for_output():
    supply = np.add(OUTPUT, IMPORTS).tolist()
    rows = {"Wages": [50, 90, 70], "Profits": [31, 89, 49], "Imports": IMPORTS, "Total": supply}
    with pytest.raises(InputError) as refusal:
        table_of(USES | {"gfcf": [19, 38, 31], "Total": supply}, rows)
    assert refusal.value.code == "missing_output"


def test_incomes_named_after_their_earners_are_not_dropped():
    sheet = [
        ["2019"],
        ["", "A", "B", "Households", "Government", "Exports", "Total"],
        ["A", 10, 20, 40, 10, 20, 100],
        ["B", 30, 40, 80, 20, 30, 200],
        ["Households", 40, 90, 0, 0, 0, 130],
        ["Government", 5, 20, 0, 0, 0, 25],
        ["Imports", 15, 30, 0, 0, 0, 45],
        ["Total", 100, 200, 120, 30, 50, 500],
    ]
    files = {"table.xlsx": workbook({"Table": sheet})}
    with pytest.raises(InputError, match="`roles`"):
        read(files)
    dataset, _ = read(files, roles=("output=row 8", "value_added_part=row 5", "value_added_part=row 6"))
    np.testing.assert_allclose(dataset.tables[0].value_added, [45, 110])


def test_households_that_earn_the_economys_income_are_no_sector():
    sheet = [
        ["2019"],
        ["", "A", "B", "Households", "Government", "Output"],
        ["A", 10, 20, 55, 15, 100],
        ["B", 30, 40, 100, 30, 200],
        ["Households", 50, 115, 0, 5, 170],
        ["Government", 10, 25, 15, 0, 50],
        ["Output", 100, 200, 170, 50, 520],
    ]
    files = {"table.xlsx": workbook({"Table": sheet})}
    with pytest.raises(InputError, match="`roles`"):
        read(files)
    roles = ("value_added_part=row 5", "value_added_part=row 6", "household=column D", "government=column E")
    np.testing.assert_allclose(read(files, roles=roles)[0].tables[0].value_added, [60, 140])


@pytest.mark.parametrize(
    "title",
    ["2019 a precios de 2015", "2019 (chained 2017 dollars)", "2019 preisbereinigt, ÖCPA 2015", "2019 불변가격"],
)
def test_a_title_in_volumes(title):
    assert (prices_in([title]), years_in(title)) == ("constant", {2019})


@pytest.mark.parametrize("name", ["Non-government consumption", "Privater Verbrauch", "Consommation privée"])
def test_private_consumption(name):
    assert role_of([name]) == "household"
