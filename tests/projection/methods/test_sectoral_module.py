from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from api_schemas.datasets import DatasetRequest
from service.economy.tables import Dataset, Sector, Table
from service.errors import InputError
from service.forecasting.forecaster import Forecast
from service.forecasting.lsvar.method import Lsvar
from service.forecasting.no_change import NoChange
from service.jobs import conversion
from service.jobs.projections.years import projected_years
from service.projection.assumptions.conditions import Assumptions
from service.projection.assumptions.path import Macro
from service.projection.method import Options
from service.projection.methods.no_change import LastTable
from service.projection.methods.sectoral_module.margins import MatrixPath
from service.projection.methods.sectoral_module.method import SectoralModule
from service.projection.projector import Projector
from service.projection.structure import structure
from service.settings import Settings
from tests.support.economies import assert_consistent, synthetic_economy
from tests.support.papers import DOBRESCU_2018
from tests.support.shared import shared_files, shared_json

LSVAR = SectoralModule(Lsvar())

# A = [[0.1, 0.2], [0.3, 0.4]]: row sums 0.3 and 0.7, column sums 0.4 and 0.6, final output 50 and 90.
PAIR = Dataset(
    "Pair", None, (Sector("a"), Sector("b")), (Table(2000, np.array([[10.0, 40], [30, 80]]), np.array([100.0, 200])),)
)


@dataclass
class Scripted:
    """Forecasts the given path of each named series, and no change in the others."""

    paths: dict

    def forecast(self, panel, task):
        paths = [
            self.paths.get(name, [last] * task.horizon)
            for name, last in zip(panel.names, panel.values[-1], strict=True)
        ]
        return Forecast(np.array(paths, dtype=float).T, {})


def project(dataset, method=LSVAR, horizon=6, mode="repair"):
    options = Options(horizon, mode)
    total = dataset.tables[-1].gva.sum()
    path = tuple(Macro(year, total * year / 2000) for year in options.years(dataset.years))
    projection = Projector(method, dataset, options).project(Assumptions(path))
    if mode == "repair":
        for entry, year in zip(projected_years(projection), projection.years, strict=True):
            assert_consistent(entry, year.coefficients, total * year.year / 2000)
    return projection


def scripted(dataset=PAIR, mode="repair", **paths):
    return project(dataset, SectoralModule(Scripted(paths)), len(next(iter(paths.values()))), mode)


def warned(projection):
    return [(warning.code, warning.year, warning.sector) for warning in projection.warnings]


def assert_same(projection, other, order=slice(None)):
    for year, twin in zip(projection.years, other.years, strict=True):
        assert_allclose(twin.coefficients, year.coefficients[order][:, order], atol=1e-7)
        for name in ("output_share", "gva_share", "final_output_share"):
            assert_allclose(getattr(twin, name), getattr(year, name)[order], atol=1e-7)
        assert set(twin.held_sectors) == set(year.held_sectors)


def converted(dataset, unit, order):
    tables = [
        Table(table.year, table.flows[np.ix_(order, order)] * unit, table.output[order] * unit, table.gva[order] * unit)
        for table in dataset.tables
    ]
    return replace(dataset, sectors=tuple(dataset.sectors[k] for k in order), tables=tuple(tables))


@pytest.mark.parametrize("path", shared_files("data/scoreboard/*.json.gz", "data/detailed/*.json.gz"))
def test_every_real_series_projects_six_years_in_any_unit_and_order(path):
    dataset = conversion.dataset(DatasetRequest.model_validate(shared_json(path)), Settings())
    projection = project(dataset)
    empty = dataset.tables[-1].output == 0
    for year in projection.years:
        assert not year.output_share[empty].any()
        assert not year.coefficients[dataset.tables[-1].coefficients == 0].any()
    order = np.random.default_rng(0).permutation(len(empty))
    assert_same(projection, project(converted(dataset, 1 / 4.7e3, order)), order)
    assert len(project(dataset, mode="report").years) == len(project(dataset, LastTable()).years) == 6


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    seed=st.integers(0, 10**6),
    sectors=st.integers(1, 9),
    years=st.integers(4, 20),
    noise=st.sampled_from([0.01, 0.05, 0.12]),
    zeros=st.sampled_from([0, 0.3, 0.6]),
    unit=st.floats(1e-9, 1e9),
)
def test_identities_hold_whatever_the_unit_and_order(seed, sectors, years, noise, zeros, unit):
    dataset = synthetic_economy(seed, sectors, years, noise, zeros)
    order = np.random.default_rng(seed).permutation(sectors)
    assert_same(project(dataset, horizon=3), project(converted(dataset, unit, order), horizon=3), order)


@pytest.mark.parametrize("ahead", range(4))
def test_tables_6_and_8_of_the_paper_follow_from_tables_2_and_5(ahead):
    paper = DOBRESCU_2018
    column_sums = np.array(paper["table2_column_sums_2017_2020"])[:, ahead]
    output, gva, ratios = (
        np.array(paper[f"table{name}_2016_2020"])[:, ahead + 1]
        for name in ("5_output_share", "6_gva_share", "8_gva_to_output")
    )
    year = structure(2017 + ahead, np.diag(column_sums), output, np.zeros(14))
    assert_allclose(year.gva_share, gva, atol=2e-6, rtol=0)
    assert_allclose(year.gva_to_output, ratios, atol=1e-4, rtol=0)


def test_rows_and_columns_each_add_up_to_half_the_total():
    (year,) = scripted(sraa=[0.9], total=[2.4], wnya=[1.0], wnyb=[3.0]).years
    assert_allclose(year.row_sums, [0.675, 0.525])
    assert_allclose(year.column_sums, [0.48, 0.72])
    assert_allclose(year.final_output_share, [0.25, 0.75])
    made = year.adjustments
    assert_allclose([made.row_factor, made.column_factor, made.share_sum], [0.75, 1.2, 4])


@pytest.mark.parametrize(("name", "value"), [("sraa", 0.0), ("scaa", -0.1), ("scaa", 1.0)])
def test_an_impossible_forecast_holds_both_sums_from_then_on(name, value):
    paths = {"sraa": [0.35, 0.2, 0.2], "scaa": [0.45, 0.2, 0.2], "total": [2.1] * 3}
    paths[name][1] = value
    projection = scripted(**paths)
    assert [year.held_sectors for year in projection.years] == [(), ("a",), ("a",)]
    assert_allclose([projection.years[2].row_sums, projection.years[2].column_sums], [[0.35, 0.7], [0.45, 0.6]])
    assert warned(projection) == [("margins_held", 2002, "a")]


def test_a_column_sum_lifted_past_one_is_capped_or_reported():
    repaired, reported = scripted(total=[3.4]), scripted(mode="report", total=[3.4])
    assert_allclose(repaired.years[0].column_sums, [0.68, 0.99])
    assert_allclose(repaired.years[0].row_sums, [0.3 * 1.67, 0.7 * 1.67])
    assert warned(repaired) == [("column_sum_capped", 2001, "b")]
    assert_allclose(reported.years[0].column_sums, [0.68, 1.02])


def test_the_cap_is_the_last_observed_column_sum_when_that_is_higher():
    table = Table(2000, np.array([[10.0, 140], [30, 80]]), np.array([100.0, 200]))
    projection = scripted(replace(PAIR, tables=(table,)), total=[3.3], wnya=[0.5], wnyb=[0.5], scaa=[0.4])
    assert_allclose(projection.years[0].column_sums, [0.44, 1.1])
    assert ("negative_value_added", 2001, "b") in warned(projection)


def test_a_negative_output_is_pinned_or_reported():
    shares = {"wnya": [-0.6], "wnyb": [1.6]}
    repaired, reported = scripted(**shares), scripted(mode="report", **shares)
    assert_allclose(repaired.years[0].output_share, [1 / 3, 2 / 3])
    assert repaired.years[0].adjustments.pinned_sectors == ("a",)
    assert warned(repaired) == [("output_pinned", 2001, "a")]
    # The adjugate of I - A, [[0.6, 0.2], [0.3, 0.9]], times the shares.
    assert_allclose(reported.years[0].output_share, np.array([-0.04, 1.26]) / 1.22)
    assert warned(reported) == [("negative_output", 2001, "a")]


def test_totals_that_are_not_positive_are_held():
    projection = scripted(total=[-1.0], wnya=[-2.0])
    assert_allclose(projection.years[0].output_share, [1 / 3, 2 / 3])
    assert warned(projection) == [("total_held", 2001, None), ("shares_held", 2001, None)]


def test_sums_that_the_zeros_block_are_approached_part_of_the_way():
    # With A = [[0.1, 0.2], [0, 0.4]], row a must be at least column a: the forecast breaks that, and half of it not.
    table = Table(2000, np.array([[10.0, 40], [0, 80]]), np.array([100.0, 200]))
    projection = scripted(replace(PAIR, tables=(table,)), scaa=[0.4], scab=[0.3])
    assert_allclose(projection.years[0].coefficients, [[0.25, 0.05], [0, 0.4]], atol=1e-9)
    assert projection.years[0].adjustments.margin_step == 0.5
    assert warned(projection) == [("margins_shortened", 2001, None)]


@pytest.mark.parametrize("mode", ["repair", "report"])
def test_a_sector_that_closed_stays_empty_and_its_product_is_imported(mode):
    dataset = synthetic_economy()
    dataset.tables[-1].output[2] = dataset.tables[-1].flows[:, 2] = 0
    projection = project(dataset, mode=mode)
    for year in projection.years:
        assert year.output_share[2] == year.gva_share[2] == year.column_sums[2] == 0
        assert year.final_output_share[2] < 0
        assert np.isnan(year.gva_to_output[2])
    assert ("empty_sector", 2011, "s2") in warned(projection)


def test_negative_cells_keep_their_sign():
    dataset = synthetic_economy()
    for table in dataset.tables:
        table.flows[1, 3] *= -0.2
    assert all(year.coefficients[1, 3] < 0 for year in project(dataset).years)


def test_an_economy_without_flows_has_only_final_output():
    tables = tuple(Table(year, np.zeros((2, 2)), np.array([1.0, 3])) for year in range(2000, 2005))
    assert_allclose(project(replace(PAIR, tables=tables)).years[-1].gva_share, [0.25, 0.75])


def test_flows_that_use_up_all_output_are_refused_by_year():
    dataset = synthetic_economy()
    dataset.tables[3].flows[:] *= 1000
    with pytest.raises(InputError, match="flows of 2003"):
        project(dataset)


@pytest.mark.parametrize("method", [LastTable(), SectoralModule(NoChange()), SectoralModule(NoChange(), NoChange())])
def test_no_change_gives_back_the_last_table_with_its_value_added(method):
    table = replace(PAIR.tables[0], value_added=np.array([55.0, 70]))
    levels = project(replace(PAIR, tables=(table,)), method).years[-1].levels
    expected = {"output": [100, 200], "gva": [55, 70], "net_intersectoral_flows": [10, -10], "other_inputs": [5, 10]}
    for name, values in expected.items():
        assert_allclose(levels[name] * 125, values)


def test_margins_and_shares_can_have_different_forecasters():
    dataset = synthetic_economy()
    year, last = project(dataset, SectoralModule(Lsvar(), shares=NoChange())).years[0], dataset.tables[-1]
    assert_allclose(year.coefficients, project(dataset).years[0].coefficients)
    assert_allclose(year.final_output_share, last.final_output / last.final_output.sum())


@pytest.mark.parametrize("repair", [True, False])
def test_a_column_sum_of_one_is_held_whichever_way_it_is_rounded(repair):
    observed, found = np.array([[0.2, 0.5], [0.3, 0.5]]), []
    for column_sum in (1 - 3e-16, 1.0, 1 + 3e-16):
        path = MatrixPath(observed, ("A", "B"), repair, warnings := [])
        path.advance(2001, np.array([0.72, 0.78, 0.5, column_sum, 3.0]))
        assert path.held_sectors == ("B",)
        found.append([notice.code for notice in warnings])
    assert found[0] == found[1] == found[2]
