import numpy as np
import pymrio
import pytest
from numpy.testing import assert_allclose

from tests.support.http import post, post_dataset, problem_of, run_job
from tests.support.shared import shared_files, shared_json
from tests.support.two_sectors import posted


def numbers(values):
    return np.array(values, dtype=float)


def test_the_eurostat_manuals_multipliers(client):
    book = shared_json("reference/textbook.json")["germany_1995"]
    table = {name: book[name] for name in ("flows", "output", "value_added")}
    table |= {"year": 1995, "satellites": {"employment": book["employment"]}}
    body = {"name": "Germany", "sectors": [{"code": str(j)} for j in range(6)], "tables": [table]}
    result = run_job(client, "analysis", {"dataset_id": post_dataset(client, body), "year": 1995})
    assert (result["flows"], result["type"]) == ("total", "I")
    for name in ("output_multiplier", "value_added_multiplier"):
        assert_allclose(result[name], book[name], atol=1e-4, rtol=0)
    assert_allclose(result["satellite_multipliers"]["employment"], book["employment_multiplier"], atol=1e-4, rtol=0)


@pytest.mark.parametrize("file", shared_files("data/detailed/*.json.gz"))
def test_real_tables_agree_with_pymrio_and_brute_force(client, file):
    body = shared_json(file)
    table = body["tables"][-1]
    asked = {"dataset_id": post_dataset(client, body | {"tables": [table]}), "year": table["year"]}
    result = run_job(client, "analysis", asked)
    flows, output = numbers(table["flows"]), numbers(table["output"])
    gva = numbers(table.get("value_added", output - flows.sum(axis=0)))
    a, b, live = pymrio.calc_A(flows, output), pymrio.calc_B(flows, output), output > 0
    leontief, ghosh, rate = pymrio.calc_L(a), pymrio.calc_G(b), pymrio.calc_S(gva[None], output)
    assert_allclose(result["leontief"], leontief, atol=1e-10)
    assert_allclose(result["ghosh"], ghosh, atol=1e-10)
    for found, expected in (
        (result["output_multiplier"], leontief.sum(axis=0)),
        (result["value_added_multiplier"], pymrio.calc_M(rate, leontief)[0]),
        (result["linkages"]["forward"], ghosh.sum(axis=1)),
    ):
        assert_allclose(numbers(found), np.where(live, expected, np.nan), atol=1e-10)
    pull, push = leontief.sum(axis=0), ghosh.sum(axis=1)
    key = live & (pull > pull[live].mean()) & (push > push[live].mean())
    assert result["key_sectors"] == [body["sectors"][j]["code"] for j in np.flatnonzero(key)]

    identity, demand, primary = np.eye(len(a)), output - a @ output, output - output @ b
    for k, keep in enumerate(1 - identity):
        lost = output - np.linalg.solve(identity - a * np.outer(keep, keep), demand * keep)
        expected = {
            "output": lost.sum(),
            "value_added": rate[0] @ lost,
            "backward": (output - np.linalg.solve(identity - a * keep, demand)).sum(),
            "forward": (output - np.linalg.solve(identity - b.T * keep, primary)).sum(),
        }
        found = {name: result["extraction"][name][k] for name in expected}
        assert found == pytest.approx(expected, abs=1e-11 * output.sum())

    asked["flows"] = "domestic" if "imports" in table else "total"
    largest = int(output.argmax())
    shock = {"kind": "final_demand", "sector": body["sectors"][largest]["code"], "change": 1, "unit": "amount"}
    multipliers = run_job(client, "analysis", asked)["output_multiplier"]
    impact = run_job(client, "impact", asked | {"shocks": [shock]})
    assert impact["output"]["economy"]["total"] == pytest.approx(multipliers[largest])


def test_type_two_on_domestic_flows_equals_the_bordered_inverse(client):
    result = run_job(client, "analysis", posted(client) | {"type": "II", "flows": "domestic"})
    # Import shares are 20 / (100 + 20 - 20) and 50 / (200 + 50 - 50).
    assert_allclose(result["import_shares"], [0.2, 0.25])
    bordered = [[0.16, 0.24, 0.8 * 10 / 70], [0.3, 0.075, 0.75 * 50 / 70], [0.1, 0.3, 0]]
    inverse = np.linalg.inv(np.eye(3) - bordered)
    assert_allclose(result["leontief"], inverse[:2, :2])
    assert_allclose(result["output_multiplier"], inverse[:2, :2].sum(axis=0))
    assert_allclose(result["wage_multiplier"], inverse[2, :2])


def test_inverses_can_be_left_out(client):
    result = run_job(client, "analysis", posted(client) | {"inverses": False})
    assert (result["leontief"], result["ghosh"]) == (None, None)


@pytest.mark.parametrize(
    ("changes", "options", "code", "named"),
    [
        ({"wages": None}, {"type": "II"}, "missing_field", "`wages`"),
        ({"household": None}, {"type": "II"}, "missing_field", "`household`"),
        ({"imports": None}, {"flows": "domestic"}, "missing_field", "`imports`"),
        ({"wages": [0, 0]}, {"type": "II"}, "no_households", "`wages`"),
        ({}, {"type": "II", "propensity_to_consume": 5}, "unproductive_closed_model", "propensity_to_consume"),
        ({}, {"year": 1999}, "year_not_found", "1999"),
    ],
)
def test_refusals_come_at_submission(client, changes, options, code, named):
    problem = problem_of(post(client, "/v1/jobs/analysis", posted(client, **changes) | options), 422)
    assert problem["code"] == code
    assert named in problem["detail"]


@pytest.mark.parametrize("method", ["auto", "lsvar", "demand-side"])
@pytest.mark.parametrize("macro", [None, [{"year": 2017, "gva": 700_000}, {"year": 2018, "gva": 750_000}]])
def test_projected_years(client, method, macro):
    body = {"dataset_id": "example", "horizon": 2, "method": {"name": method}} | ({"macro": macro} if macro else {})
    projection = post(client, "/v1/jobs/projection", body, {"Prefer": "wait=60"}).json()["id"]
    entry = client.get(f"/v1/projections/{projection}/years/2018").json()
    asked = {"projection_id": projection, "year": 2018}
    result = run_job(client, "analysis", asked)
    assert result["projected"]
    assert_allclose(result["leontief"], entry["leontief"], atol=1e-12)
    # Inputs, value added and the example's 1.5% of taxes use up each unit of output.
    assert_allclose(numbers(result["value_added_multiplier"]) + 0.015 * numbers(result["output_multiplier"]), 1)
    assert ("levels_assumed" in {warning["code"] for warning in result["warnings"]}) == (macro is None)

    def bases(**options):
        shocks = [{"kind": "final_demand", "sector": str(j), "change": 0, "unit": "percent"} for j in range(1, 15)]
        found = run_job(
            client,
            "impact",
            asked
            | {"type": "II", "flows": "total", "propensity_to_consume": 0.5}
            | {"shocks": [shock | options for shock in shocks]},
        )
        return numbers([shock["base"] for shock in found["shocks"]])

    names = ("household", "government", "gfcf", "inventories", "exports")
    # With levels, the uses add up to their totals, and leave the discrepancy of all final demand.
    spent = sum(numbers(entry["demand"][use]) for use in names) if macro else 1
    explained = spent / (spent + numbers(entry["demand"]["discrepancy"])) if macro else 1
    assert_allclose(sum(bases(of=use) for use in names), explained * bases(), rtol=1e-6)
