"""The files of the OECD, WIOD and the BEA against totals and tables that were extracted apart."""

from functools import cache

import numpy as np
import pytest

from service.economy.aggregation import aggregate
from service.economy.checks import check_dataset
from tests.support.files import published, read
from tests.support.shared import shared_json

POLAND, ROMANIA, USA = "oecd_2023/POL*ttl.csv", "wiod/ROU_NIOT_nov16.xlsx", "bea/*.xlsx"
BELGIUM = "oecd_2025/BEL2020ttl.csv"
BALANCED = [USA, "oecd_2018/ROU*dom.csv", "oecd_2025/ROU2022ttl.csv"]


@cache
def imported(pattern):
    return read(published(pattern))


@pytest.mark.parametrize("pattern", [POLAND, BELGIUM, ROMANIA, *BALANCED])
def test_published_totals(pattern):
    expected = shared_json("reference/published_totals.json")[pattern]
    dataset, _ = imported(pattern)
    check_dataset(dataset)
    table = dataset.tables[dataset.years.index(expected["year"])]
    assert (len(dataset.sectors), dataset.unit) == (expected["sectors"], "million USD")
    assert [dataset.years[0], dataset.years[-1]] == expected["years"]
    for name in ("output", "flows", "value_added"):
        assert getattr(table, name).sum() == pytest.approx(expected[name], rel=1e-3)


@pytest.mark.parametrize("pattern", BALANCED)
def test_intact_files_are_balanced(pattern):
    dataset, report = imported(pattern)
    assert len(report.checks) >= 3 * len(dataset.years)
    assert report.warnings == []


@pytest.mark.parametrize(
    ("pattern", "reference"),
    [
        (POLAND, "detailed/oecd_POL_45"),
        (ROMANIA, "detailed/wiod_ROU_56"),
        (USA, "detailed/bea_USA_71"),
        (POLAND, "scoreboard/oecd_POL"),
        (ROMANIA, "scoreboard/wiod_ROU"),
    ],
)
def test_every_cell_equals_the_reference(pattern, reference):
    expected = shared_json(f"data/{reference}.json.gz")
    dataset, _ = imported(pattern)
    if reference.startswith("scoreboard"):
        dataset, _ = aggregate(dataset, scheme="nace-14")
    assert list(dataset.codes) == [sector["code"] for sector in expected["sectors"]]
    for table, theirs in zip(dataset.tables, expected["tables"], strict=True):
        for name, values in theirs.items():
            # The references are rounded to four decimals.
            np.testing.assert_allclose(getattr(table, name), values, rtol=0, atol=1e-4, err_msg=name)


@pytest.mark.parametrize(
    ("pattern", "year", "sector", "gap"),
    # Each gap is the file's own total inputs + value added - output.
    [(POLAND, 2019, "Q", -94.6), (BELGIUM, 2020, "D69T75", -595.2), (ROMANIA, 2014, "R_S", 3852.8)],
)
def test_the_publishers_own_imbalances_are_reported(pattern, year, sector, gap):
    _, report = imported(pattern)
    (failed,) = [check for check in report.checks if check.year == year and not check.balanced]
    assert (failed.sector, failed.computed - failed.stated) == (sector, pytest.approx(gap, abs=0.5))
    assert [notice.code for notice in report.warnings] == ["out_of_balance"]


def test_bea_final_uses_add_up_to_gdp():
    table = imported(USA)[0].tables[-1]
    demand = table.household + table.government + table.gfcf + table.inventories + table.exports - table.imports
    # The use table's 2021 GDP, less its final uses of the commodities Used and Other.
    assert demand.sum() == pytest.approx(23_315_081 + 23_411 + 130_211, rel=1e-5)
    assert table.wages[:2].tolist() == [31_511, 29_853]
