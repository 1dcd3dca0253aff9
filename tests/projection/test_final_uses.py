"""Every method gives a whole table."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from service.economy.tables import USES_AND_IMPORTS
from service.projection.assumptions.conditions import Assumptions, BaseYear
from service.projection.assumptions.path import Macro
from service.projection.method import Options
from service.projection.projector import Projector
from tests.support.awkward import METHODS, assert_whole, awkward_economy, real_dataset, realised
from tests.support.http import run_job
from tests.support.shared import shared_files


@pytest.mark.parametrize("name", METHODS)
def test_demand_adds_up_to_any_totals_and_to_final_output(name):
    for seed in range(40):
        dataset, random = awkward_economy(seed, consecutive=name == "lsvar"), np.random.default_rng(seed)
        last, wild = dataset.tables[-1], name != "demand-side" and seed % 2
        factors = random.choice([0, -1, 1, 1, 30], 6) if wild else random.lognormal(0, 0.03, 6)
        totals = {total: getattr(last, total).sum() * k for total, k in zip(USES_AND_IMPORTS, factors, strict=True)}
        assumptions = Assumptions((Macro(last.year + 1, last.gva.sum(), totals),))
        (year,) = Projector(METHODS[name], dataset, Options(1)).project(assumptions).years
        assert_whole(year)
        found = {total: year.demand[total].sum() * last.gva.sum() for total in totals}
        assert found == pytest.approx(totals, rel=1e-10, abs=1e-9), seed


@pytest.mark.parametrize(
    "method", ["auto", "lsvar", {"name": "average", "methods": [{"name": "auto"}, {"name": "lsvar"}]}]
)
def test_totals_that_add_up_leave_no_discrepancy(client, method):
    method = {"name": method} if isinstance(method, str) else method
    body = {"dataset_id": "example", "horizon": 1, "method": method}
    macro = [{"year": 2017, "basis": "growth", "gva": 5}]
    (year,) = run_job(client, "projection", body | {"macro": macro})["years"]
    table = client.get("/v1/datasets/example/tables/2016").json()
    assert_allclose(
        [sum(year["demand"][name]) for name in USES_AND_IMPORTS], [1.05 * sum(table[name]) for name in USES_AND_IMPORTS]
    )
    # Only taxes on inputs, which follow the sectors' output, can move ΣNY away from its last ratio to GVA.
    assert np.abs(year["demand"]["discrepancy"]).sum() < 0.005 * sum(year["gva"])
    assert min(year["demand"]["household"]) >= 0


@pytest.mark.slow
def test_at_most_one_real_path_in_twenty_is_taken_for_a_slip():
    warned = []
    for path in shared_files("data/scoreboard/*.json.gz", "data/economies/*.json.gz"):
        whole = real_dataset(path)
        for size in range(1, len(whole.tables) - 3):
            base, assumptions = BaseYear(whole.sectors, whole.tables[size - 1]), realised(whole.tables[size : size + 4])
            linked = replace(realised(whole.tables[size - 1 : size + 4]), linked=True)
            warned.append([bool(base.conditions(each, 4).warnings) for each in (assumptions, linked)])
    assert np.mean(warned, axis=0).max() <= 0.05, np.mean(warned, axis=0)
