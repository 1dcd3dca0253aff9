"""Small request bodies that many tests start from."""

import numpy as np

PROJECTION = {"dataset_id": "example", "horizon": 2, "method": {"name": "lsvar"}}
RAS = {"matrix": [[1, 1], [1, 1]], "row_sums": [1, 3], "column_sums": [2, 2]}
# By hand: from a flat start, each cell is its row sum times its column sum over the total.
RAS_ANSWER = [[0.5, 0.5], [1.5, 1.5]]


def small_dataset(**table):
    return {
        "name": "Three sectors (synthetic)",
        "unit": "million RON",
        "sectors": [{"code": "A", "label": "Farms"}, {"code": "B", "label": "Industry"}, {"code": "C"}],
        "tables": [
            {"year": 2016, "flows": [[10, 30, 5], [20, 80, 10], [5, 10, 20]], "output": [100, 250, 120], **table}
        ],
    }


def slow_lsvar(periods=2000, series=20):
    """A request that computes for minutes: explosive series make LSVAR try every lag."""
    noise = np.random.default_rng(1).normal(size=(series, periods))
    values = 1.005 ** np.arange(periods) + noise
    columns = {f"x{position}": row.tolist() for position, row in enumerate(values)}
    return {"series": {"index": list(range(periods)), "columns": columns}, "horizon": 1}
