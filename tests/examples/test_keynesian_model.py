import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.http import run_job
from tests.support.service import environment

SCRIPT = Path(__file__).parents[2] / "examples/keynesian_model.py"


def test_the_two_models_reach_a_joint_solution(client):
    model = runpy.run_path(str(SCRIPT))
    macro, _, iterations = model["joint_solution"](client)
    assert iterations > 2, "the structure should feed back"
    years = run_job(client, "projection", {"dataset_id": "example", "horizon": 4, "macro": macro})["years"]
    base = client.get("/v1/datasets/example/tables/2016").json()

    def propensity(household, gva):
        return household / (np.dot(gva, model["WAGE_SHARES"]) + sum(gva)) * 2

    for totals, year in zip(macro, years, strict=True):
        expected = propensity(sum(base["household"]), base["value_added"])
        assert propensity(totals["household"], year["gva"]) == pytest.approx(expected, rel=1e-8)


def test_it_runs_as_a_script(service, tmp_path):
    printed = subprocess.check_output([sys.executable, SCRIPT], env=environment(tmp_path, url=service.url), text=True)
    assert [line[:4] for line in printed.splitlines()[2:]] == ["2017", "2018", "2019", "2020"]
