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


@pytest.mark.parametrize(
    "title", ["2019 a precios de 2015", "2019 (chained 2017 dollars)", "2019 preisbereinigt, ÖCPA 2015"]
)
def test_a_title_in_volumes(title):
    assert (prices_in([title]), years_in(title)) == ("constant", {2019})


@pytest.mark.parametrize("name", ["Non-government consumption", "Privater Verbrauch", "Consommation privée"])
def test_private_consumption(name):
    assert role_of([name]) == "household"
