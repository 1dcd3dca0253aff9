"""Time a backtest beside the same projections posted one by one: `python -m benchmarks.backtest`."""

import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import orjson

from benchmarks.speed import HORIZON, ROUNDS, post, timed
from tests.support.service import running_service
from tests.support.shared import shared_json

METHODS = ("auto", "lsvar", "no-change")


def as_one_job(client, body, min_history):
    stored = post(client, "/v1/datasets", orjson.dumps(body))
    request = {"dataset_id": stored["id"], "horizon": HORIZON, "methods": METHODS, "min_history": min_history}
    methods = post(client, "/v1/jobs/backtest", orjson.dumps(request))["result"]["methods"]
    return [[entry["values"] for entry in methods[name]["by_origin"]] for name in METHODS]


def one_by_one(client, body, min_history):
    forecasts = {name: [] for name in METHODS}
    for size in range(min_history, len(body["tables"]) - HORIZON + 1):
        stored = post(client, "/v1/datasets", orjson.dumps(body | {"tables": body["tables"][:size]}))
        for name in METHODS:
            request = {"dataset_id": stored["id"], "horizon": HORIZON, "method": {"name": name}}
            years = post(client, "/v1/jobs/projection", orjson.dumps(request))["result"]["years"]
            forecasts[name].append([year["gva_share"] for year in years])
    return list(forecasts.values())


def main():
    body = shared_json("data/scoreboard/oecd_POL.json.gz")
    print("| Origins | One by one | Backtest job |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, running_service(Path(folder)) as service:
        for min_history in (15, 4):
            times = []
            for _ in range(ROUNDS):
                ours, found = timed(as_one_job, service.client, body, min_history)
                peers, expected = timed(one_by_one, service.client, body, min_history)
                np.testing.assert_allclose(found, expected, atol=1e-12, rtol=0)
                times.append((ours, peers))
            ours, peers = map(median, zip(*times, strict=True))
            print(f"| {len(found[0])} | {peers:.2f} s | {ours:.2f} s, {peers / ours:.1f}× |")


if __name__ == "__main__":
    main()
