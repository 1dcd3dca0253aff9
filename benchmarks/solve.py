"""`solve` beside `/healthz`, at 14 sectors and four years with every total: `python -m benchmarks.solve`."""

import http.client
import json
import tempfile
import time
from statistics import median

from service.economy.tables import FINAL_USES
from tests.support.http import ended_job, post_dataset
from tests.support.service import running_service
from tests.support.shared import shared_json

CALLS, HEADERS = 1000, {"Content-Type": "application/json"}


def lean(connection):
    def call(method, path, body):
        connection.request(method, path, body, HEADERS)
        response = connection.getresponse()
        assert response.read()
        assert response.status == 200

    return call


def milliseconds(call, path, macro, include):
    """The medians of interleaved calls. Every solve has another path, as in a solver's loop."""
    health, solve = [], []
    for step in range(CALLS):
        body = json.dumps(
            {"macro": [entry | {"gfcf": entry["gfcf"] + step} for entry in macro], "include": include}
        ).encode()
        for times, request in ((health, ("GET", "/healthz", None)), (solve, ("POST", path, body))):
            start = time.perf_counter()
            call(*request)
            times.append(time.perf_counter() - start)
    return 1e3 * median(health), 1e3 * median(solve)


def main():
    body = shared_json("data/scoreboard/oecd_POL.json.gz")
    # Synthetic wages and jobs, so that a whole answer has every field.
    body["tables"] = [
        t | {"wages": [q / 5 for q in t["output"]], "satellites": {"jobs": t["output"]}} for t in body["tables"]
    ]
    macro = [
        {"year": table["year"], "gva": sum(table["output"]) - sum(map(sum, table["flows"]))}
        | {name: sum(table[name]) for name in (*FINAL_USES, "imports")}
        | {"inflation": 2}
        for table in body["tables"][-4:]
    ]
    print("| Method | Fields | Client | `/healthz` | `solve` | Ratio |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, running_service(folder) as service:
        dataset_id = post_dataset(service.client, body | {"tables": body["tables"][:-4]})
        clients = {
            "http.client": lean(http.client.HTTPConnection("127.0.0.1", service.port)),
            "httpx": lambda method, path, content: service.client.request(
                method, path, content=content, headers=HEADERS
            ).raise_for_status(),
        }
        for name, call in clients.items():
            for method, include in (("auto", None), ("auto", ["gva", "output"]), ("lsvar", None)):
                job = ended_job(
                    service.client, "projection", {"dataset_id": dataset_id, "horizon": 4, "method": {"name": method}}
                )
                health, solve = milliseconds(call, f"/v1/projections/{job['id']}/solve", macro, include)
                fields = ", ".join(include or ["all"])
                print(f"| `{method}` | {fields} | {name} | {health:.2f} ms | {solve:.2f} ms | {solve / health:.1f} |")


if __name__ == "__main__":
    main()
