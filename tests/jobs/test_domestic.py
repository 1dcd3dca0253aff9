"""A dataset of domestic flows is labelled and modelled as such, wherever it goes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.files import published, upload
from tests.support.http import ended_job, post, post_dataset, problem_of, run_job

USES = ("household", "government", "gfcf", "inventories", "exports", "discrepancy")
# A synthetic economy. Imported inputs are 20, 75 and 20, which is 23% of output.
TABLE = {
    "flows": [[10, 30, 5], [20, 50, 15], [5, 25, 30]],
    "output": [100, 250, 150],
    "value_added": [45, 70, 80],
    "wages": [20, 40, 50],
    "household": [30, 40, 50],
    "government": [0, 5, 25],
    "gfcf": [5, 30, 5],
    "inventories": [2, 5, 0],
    "exports": [18, 85, 10],
}
INVERSE = np.linalg.inv(np.eye(3) - np.divide(TABLE["flows"], TABLE["output"]))
NATIONAL = {"gva": 390, "gdp": 430, "household": 300, "government": 60, "gfcf": 160, "exports": 240, "imports": 330}


def body(years=range(2015, 2021), flow="domestic", **more):
    tables = [
        {"year": year}
        | {name: (np.array(part) * 1.05 ** (year - 2020)).tolist() for name, part in (TABLE | more).items()}
        for year in years
    ]
    return {"name": "Synthetic", "flow": flow, "sectors": [{"code": code} for code in "ACG"], "tables": tables}


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


@pytest.fixture(scope="module", params=[{}, {"imports": [30, 100, 20]}], ids=["plain", "with imports"])
def domestic(client, request):
    return post_dataset(client, body(**request.param))


def test_imported_inputs_are_no_imbalance(client):
    domestic, total = (post(client, "/v1/datasets", body(flow=flow)).json() for flow in ("domestic", "total"))
    assert (domestic["flow"], codes(domestic)) == ("domestic", set())
    assert (total["flow"], codes(total)) == ("total", {"inputs_out_of_balance"})
    assert domestic["checksum"] == total["checksum"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"imports": [30, 100, 20]}, "imports_not_used"),
        ({"value_added": [100, 250, 150]}, "inputs_out_of_balance"),
        ({"exports": [18, 185, 10]}, "uses_out_of_balance"),
    ],
)
def test_what_a_domestic_table_is_warned_of(client, change, code):
    assert codes(post(client, "/v1/datasets", body(**change)).json()) == {code}


@pytest.mark.parametrize("flows", ["domestic", "total"])
def test_imports_are_not_taken_out_twice(client, domestic, flows):
    asked = {"dataset_id": domestic, "year": 2020, "flows": flows}
    result = run_job(client, "analysis", asked)
    assert (result["flows"], result["import_shares"]) == ("domestic", None)
    assert codes(result) == ({"domestic_table"} if flows == "total" else set())
    assert_allclose(result["leontief"], INVERSE)
    shock = {"kind": "final_demand", "sector": "C", "change": 10, "unit": "percent"}
    assert_allclose(run_job(client, "impact", asked | {"shocks": [shock]})["output"]["total"], INVERSE[:, 1] * 16.5)


@pytest.mark.parametrize("method", ["auto", "no-change", "demand-side"])
def test_a_projection_keeps_imported_inputs_among_the_others(client, domestic, method):
    macro = [{"year": 2020 + k} | {name: each * 1.1**k for name, each in NATIONAL.items()} for k in (0, 1)]
    asked = {"dataset_id": domestic, "horizon": 1, "method": {"name": method}, "macro": macro, "link": {"unit": "lei"}}
    baseline = ended_job(client, "projection", asked)
    assert codes(baseline["result"]) - {"short_history"} == {"domestic_table"}
    change = {"kind": "final_demand", "of": "government", "change": 30, "unit": "amount"}
    scenario = run_job(client, "scenario", {"baseline_id": baseline["id"], "changes": [change]})
    assert "no_imports" not in codes(scenario)
    before, after = baseline["result"]["years"][0], scenario["years"][0]
    assert_allclose(sum(before["other_inputs"]), 115 * 2 * 1.1, rtol=0.02)
    assert_allclose(np.subtract(after["output"], before["output"]), INVERSE @ [0, 5, 25], rtol=0.02)
    for year in (before, after):
        assert not np.any(year["demand"]["imports"])
        assert_allclose(sum(np.array(year["demand"][name]) for name in USES), year["final_output"], atol=1e-6)


def test_national_levels_without_link_are_pointed_out(client, domestic):
    macro = [{"year": 2021} | {name: each / 2 for name, each in NATIONAL.items()}]
    result = run_job(client, "projection", {"dataset_id": domestic, "horizon": 1, "macro": macro})
    assert "totals_disagree" not in codes(result)
    assert not np.any(result["years"][0]["demand"]["imports"])
    assert any("gfcf" in each["message"] and "includes imports" in each["message"] for each in result["warnings"])


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_exports_import_back(client, domestic, format):
    content = client.get(f"/v1/datasets/{domestic}/export", params={"format": format}).content
    stored, again = client.get(f"/v1/datasets/{domestic}").json(), upload(client, {f"t.{format}": content}).json()
    assert (again["flow"], again["checksum"], codes(again)) == ("domestic", stored["checksum"], codes(stored))


def test_what_is_made_from_it_is_domestic(client):
    dataset_id = post_dataset(client, body())
    summed = post(client, f"/v1/datasets/{dataset_id}/aggregate", {"mapping": {"A": "X", "C": "X", "G": "Y"}})
    assert summed.json()["flow"] == "domestic"
    prices = [{"year": 2020, "output": dict.fromkeys("ACG", 1)}]
    volumes = run_job(client, "volumes", {"dataset_id": dataset_id, "years": [2020], "price_indices": prices})
    assert client.get(f"/v1/datasets/{volumes['constant_price_dataset_id']}").json()["flow"] == "domestic"

    def extended(flow):
        later = client.get(f"/v1/datasets/{post_dataset(client, body([2021], flow))}/export").content
        return upload(client, {"later.csv": later}, f"/v1/datasets/{dataset_id}/extend")

    assert extended("domestic").json()["flow"] == "domestic"
    assert problem_of(extended("total"), 422)["code"] == "mixed_flow"


def test_a_published_domestic_table(client):
    dataset = upload(client, published("oecd_2018/ROU2015dom.csv"), flow="domestic").json()
    assert dataset["flow"] == "domestic"
    assert "inputs_out_of_balance" not in codes(dataset)
    result = run_job(client, "analysis", {"dataset_id": dataset["id"], "year": 2015, "flows": "domestic"})
    assert np.mean(result["value_added_multiplier"]) == pytest.approx(0.749, abs=5e-4)
