"""Synthetic cases that are ties in theory, which rounding must not break."""

import numpy as np

from service.backtest.trials import covered
from tests.support.http import post_dataset, run_job


def test_an_outcome_on_the_edge_of_its_interval_is_covered():
    bound = np.full(3, 0.1 + 0.2)
    assert covered(bound, np.array([0.3, 0.2999, 0.3001]), bound).tolist() == [1, 0, 0]


def test_an_economy_that_only_grows_has_no_errors_to_compare(client):
    flows, output = np.array([[20, 60], [40, 20]]), np.array([100, 200])
    tables = [
        {"year": 2000 + t, "flows": (flows * 1.03**t).tolist(), "output": (output * 1.03**t).tolist()} for t in range(9)
    ]
    dataset_id = post_dataset(
        client, {"name": "Synthetic", "sectors": [{"code": "a"}, {"code": "b"}], "tables": tables}
    )
    methods = ["moving-average", "no-change"]
    result = run_job(client, "backtest", {"dataset_id": dataset_id, "horizon": 1, "methods": methods})
    assert result["ranking"] == methods
    for report in result["methods"].values():
        assert report["overall"]["no_change_error"] == 0
        assert report["overall"]["score"] is None
