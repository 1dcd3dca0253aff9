import numpy as np
import pytest
from numpy.testing import assert_allclose

from service.economy.tables import FINAL_USES
from service.projection.assumptions.conditions import Assumptions
from service.projection.assumptions.path import Macro
from service.projection.method import Options
from service.projection.methods.demand_side.method import DemandSide
from service.projection.projector import Projector
from tests.support.awkward import assert_whole, real_dataset, restated, restated_assumptions
from tests.support.bodies import small_dataset
from tests.support.http import post, post_dataset, problem_of, run_job
from tests.support.shared import shared_files

# A = [[0, 0.2], [0, 0]]. Households buy only the first product, and only the second is exported.
TWO_SECTORS = {
    "name": "Two sectors (synthetic)",
    "sectors": [{"code": "A"}, {"code": "B"}],
    "tables": [
        {"year": 2016, "flows": [[0, 20], [0, 0]], "output": [100, 100], "household": [105, 0], "exports": [0, 100]}
        | {"imports": [25, 0], "government": [0, 0], "gfcf": [0, 0], "inventories": [0, 0]}
    ],
}


@pytest.mark.parametrize("form", ["printed", "robust"])
def test_totals_are_spread_and_solved_as_by_hand(client, form):
    macro = [{"year": 2017, "gva": 220, "household": 105, "exports": 150, "imports": 35}]
    body = {"dataset_id": post_dataset(client, TWO_SECTORS), "horizon": 1, "macro": macro}
    result = run_job(client, "projection", body | {"method": {"name": "demand-side", "form": form}})
    year = result["years"][0]
    # Q_B = 150, and Q_A = 0.2 · 150 + 105 - 35.
    assert_allclose(
        [year["output"], year["gva"], year["demand"]["imports"]], [[100, 150], [100, 120], [35, 0]], atol=1e-9
    )
    assert result["warnings"] == []


def test_totals_that_disagree_with_gva_scale_output_with_a_warning(client):
    macro = [{"year": 2017, "gva": 440, "household": 105, "exports": 150, "imports": 35}]
    body = {"dataset_id": post_dataset(client, TWO_SECTORS), "horizon": 1, "macro": macro}
    result = run_job(client, "projection", body | {"method": {"name": "demand-side"}})
    assert_allclose(result["years"][0]["gva"], [200, 240])
    assert ("totals_disagree", 2017) in [(warning["code"], warning["year"]) for warning in result["warnings"]]
    assert_allclose([sum(result["years"][0]["demand"][name]) for name in ("exports", "imports")], [150, 35])


@pytest.mark.parametrize("form", ["printed", "robust"])
@pytest.mark.parametrize("mode", ["repair", "report"])
def test_a_forecaster_can_supply_the_matrix_and_the_weights(client, form, mode):
    method = {"name": "demand-side", "form": form, "forecaster": {"name": "lsvar", "max_lags": 2}}
    result = run_job(
        client, "projection", {"dataset_id": "example", "horizon": 2, "method": method, "on_implausible": mode}
    )
    assert {"sra1", "household1"} <= result["models"].keys()
    assert result["years"][0]["row_sums"] != result["years"][1]["row_sums"]


def test_a_dataset_without_final_demand_is_refused_at_once(client):
    body = {"dataset_id": post_dataset(client, small_dataset()), "horizon": 1, "method": {"name": "demand-side"}}
    assert "household" in problem_of(post(client, "/v1/jobs/projection", body), 422)["detail"]


@pytest.mark.parametrize("form", ["printed", "robust"])
@pytest.mark.parametrize("path", shared_files("data/scoreboard/*.json.gz", "data/detailed/[ow]*_[PR]*.json.gz"))
def test_real_tables_keep_their_identities_in_any_unit_and_order(path, form):
    whole = real_dataset(path)
    dataset, future = type(whole)(whole.name, None, whole.sectors, whole.tables[:-4]), whole.tables[-4:]
    totals = [{name: getattr(table, name).sum() for name in (*FINAL_USES, "imports")} for table in future]
    assumptions = Assumptions(tuple(Macro(t.year, t.gva.sum(), given) for t, given in zip(future, totals, strict=True)))
    order = np.arange(len(whole.codes))[::-1]
    projection = Projector(DemandSide(form), dataset, Options(4)).project(assumptions)
    other = Projector(DemandSide(form), restated(dataset, order, 1000), Options(4)).project(
        restated_assumptions(assumptions, 1000)
    )
    for year, twin in zip(projection.years, other.years, strict=True):
        assert_whole(year)
        assert_allclose(twin.gva_share[order], year.gva_share, atol=1e-8)
