"""The workbook that a user fills in. Its figures are synthetic."""

import numpy as np

from service.economy.tables import Dataset, Sector, Table
from service.formats.exports.dataset_workbook import dataset_workbook

_INSTRUCTIONS = (
    "How to fill in this workbook",
    "The figures are a synthetic example. Replace them, and the name, unit and prices above each table.",
    "Keep one sheet for each year, named after the year. Copy a sheet to add a year.",
    "Give each sector a row and a column with the same code. Insert or delete as many as you need.",
    "A cell is what the column's sector buys from the row's sector, imports included, in money. Empty is zero.",
    "Only the flows and the row `output` are required. Delete the other rows and columns if you lack them.",
    "`imports` is each product's imports, as a positive number. `wages` is a part of `value_added`.",
    "`label` and `group` are optional. A group is primary, secondary or tertiary.",
    "`prices` is current, previous_year or constant.",
    "A row `deflator` holds the price index of each sector's value added, with any base year.",
    "A column `other_uses` holds final uses that fit no other column.",
    "A row named satellites/<name> holds any other figure by sector, such as employment.",
    "Import the workbook with `sectoral import FILE` or POST /v1/datasets/import.",
)
_SECTORS = (
    Sector("A", "Agriculture", "primary"),
    Sector("B-F", "Industry and construction", "secondary"),
    Sector("G-T", "Services", "tertiary"),
)
_FIGURES = {
    "flows": [[20, 60, 10], [30, 200, 90], [10, 80, 150]],
    "output": [150, 600, 700],
    "value_added": [85, 245, 430],
    "wages": [30, 130, 250],
    "household": [50, 150, 280],
    "government": [0, 10, 140],
    "gfcf": [5, 130, 30],
    "inventories": [5, 10, 0],
    "exports": [20, 160, 60],
    "imports": [20, 180, 50],
    "satellites/taxes_on_inputs": [5, 15, 20],
    "satellites/employment": [12, 25, 48],
}


def template_workbook() -> bytes:
    tables = tuple(
        Table.from_arrays(year, {name: np.array(values) * percent / 100 for name, values in _FIGURES.items()})
        for year, percent in ((2022, 100), (2023, 110))
    )
    return dataset_workbook(Dataset("Synthetic example", "million EUR", _SECTORS, tables), _INSTRUCTIONS)
