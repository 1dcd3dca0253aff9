"""Warnings of figures in another unit."""

import numpy as np
import pytest

from service.economy.checks import check_dataset
from service.economy.tables import Dataset, Sector, Table
from tests.support.shared import shared_files, shared_json

FLOWS, OUTPUT = np.array([[10.0, 30, 5], [20, 80, 15], [5, 25, 30]]), np.array([100.0, 250, 150])


def warned(*tables):
    sectors = tuple(Sector(f"S{k}") for k in range(len(tables[0].output)))
    notices = check_dataset(Dataset("Synthetic", None, sectors, tables))
    return [(notice.code, notice.year) for notice in notices if notice.code.endswith("other_unit")]


@pytest.mark.parametrize(
    ("year", "factor", "warns"),
    [
        (2020, 1020, True),
        (2020, 1e-3, True),
        (2020, 10, True),
        (2020, 3.3, False),
        (2029, 40, False),
        (2049, 1e3, True),
    ],
)
def test_a_year_in_another_unit(year, factor, warns):
    first, second = Table(2019, FLOWS, OUTPUT), Table(year, FLOWS * factor, OUTPUT * factor)
    assert warned(first, second) == [("year_in_other_unit", year)] * warns


def test_output_in_another_unit():
    assert warned(Table(2020, FLOWS, OUTPUT * 1000)) == [("output_in_other_unit", 2020)]
    assert warned(Table(2020, FLOWS / OUTPUT, OUTPUT)) == []


@pytest.mark.parametrize("name", shared_files("data/scoreboard/*.json*", "data/detailed/*.json*"))
def test_real_series_are_in_one_unit(name):
    tables = shared_json(name)["tables"]
    assert warned(*(Table(each["year"], np.array(each["flows"]), np.array(each["output"])) for each in tables)) == []
