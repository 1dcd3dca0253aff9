"""`auto` and `known`, over HTTP."""

import numpy as np
import pytest

from tests.support.bodies import small_dataset
from tests.support.http import post_dataset, refusal, run_job
from tests.support.shared import shared_files, shared_json

TOTALS = ("household", "government", "gfcf", "inventories", "exports", "imports")
METHODS = ["auto", "no-change", "lsvar"]


def project(client, dataset_id="example", horizon=2, method="auto", **fields):
    return run_job(
        client, "projection", {"dataset_id": dataset_id, "horizon": horizon, "method": {"name": method}, **fields}
    )


def gva_of(table):
    return np.array(table.get("value_added") or np.subtract(table["output"], np.sum(table["flows"], axis=0)))


def macro_of(table):
    return {"year": table["year"], "gva": gva_of(table).sum()} | {
        name: sum(table[name]) for name in TOTALS if name in table
    }


def assert_consistent(client, dataset_id, result):
    """Q = AQ + NY by rows, and inputs + other inputs + GVA = Q by columns."""
    projection_id = client.get("/v1/projections", params={"dataset_id": dataset_id, "limit": 1}).json()["items"][0][
        "id"
    ]
    for year in result["years"]:
        coefficients = np.array(
            client.get(f"/v1/projections/{projection_id}/years/{year['year']}").json()["coefficients"]
        )
        output, slack = np.array(year["output"]), 1e-9 * sum(year["output"])
        assert output.min() >= 0
        np.testing.assert_allclose(coefficients @ output + year["final_output"], output, atol=slack)
        np.testing.assert_allclose(
            coefficients.sum(axis=0) * output + year["other_inputs"] + year["gva"], output, atol=slack
        )
        for name in ("gva_share", "output_share", "gva", "output"):
            band, rounding = year["intervals"][name], 1e-12 * sum(year[name])
            assert np.all(np.array(band["lower"]) - rounding <= year[name])
            assert np.all(np.array(band["upper"]) + rounding >= year[name])


def assert_causes_add_up(result, last):
    before = {
        "gva_share": gva_of(last) / gva_of(last).sum(),
        "output_share": np.divide(last["output"], sum(last["output"])),
    }
    for year in result["years"]:
        for name, causes in year["causes"].items():
            np.testing.assert_allclose(np.sum(list(causes.values()), axis=0), year[name] - before[name], atol=1e-10)


@pytest.mark.parametrize("name", shared_files("data/detailed/*.json.gz", "data/scoreboard/wiod_RUS.json.gz"))
def test_real_tables_meet_the_totals_and_every_known_value(client, name):
    body = shared_json(name)
    history, future, codes = body["tables"][:-3], body["tables"][-3:], [sector["code"] for sector in body["sectors"]]
    dataset_id = post_dataset(client, body | {"tables": history})
    result = project(client, dataset_id, 3, macro=[macro_of(table) for table in future])
    np.testing.assert_allclose(
        [sum(year["gva"]) for year in result["years"]], [gva_of(t).sum() for t in future], rtol=1e-12
    )
    assert_consistent(client, dataset_id, result)
    assert_causes_add_up(result, history[-1])
    known = [
        {"year": t["year"], "sector": code, "gva": gva}
        for t in future
        for code, gva in zip(codes, gva_of(t), strict=True)
    ]
    result = project(client, dataset_id, 3, known=known)
    np.testing.assert_allclose([year["gva"] for year in result["years"]], [gva_of(t) for t in future], atol=1e-6)
    assert_consistent(client, dataset_id, result)
    assert_causes_add_up(result, history[-1])


def test_auto_is_the_default_and_one_bare_table_keeps_its_structure(client):
    dataset_id = post_dataset(client, small_dataset())
    result = run_job(
        client, "projection", {"dataset_id": dataset_id, "horizon": 1, "macro": [{"year": 2017, "gva": 560}]}
    )
    assert result["provenance"]["options"]["method"] == {"name": "auto"}
    # Value added was 65, 130 and 85, which add up to 280.
    np.testing.assert_allclose(result["years"][0]["gva"], [130, 260, 170])
    np.testing.assert_allclose(result["years"][0]["output"], [200, 500, 240])


def test_gaps_and_value_added_at_or_below_zero(client):
    outputs = {2005: [100, 250, 120], 2010: [35, 260, 130], 2016: [30, 280, 150]}
    tables = [small_dataset(year=year, output=output)["tables"][0] for year, output in outputs.items()]
    dataset_id = post_dataset(client, small_dataset() | {"tables": tables})
    known = [{"year": 2017, "sector": "B", "gva": 0}, {"year": 2018, "sector": "C", "gva": -12}]
    result = project(
        client, dataset_id, 3, macro=[{"year": year, "gva": 300} for year in (2017, 2018, 2019)], known=known
    )
    assert result["years"][0]["gva"][1] == pytest.approx(0, abs=1e-10)
    assert result["years"][1]["gva"][2] == pytest.approx(-12)
    band = result["years"][0]["intervals"]["gva_share"]
    assert band["lower"][0] < result["years"][0]["gva_share"][0] < band["upper"][0]
    assert_consistent(client, dataset_id, result)
    assert_causes_add_up(result, tables[-1])


def test_an_investment_boom_lifts_construction_and_says_why(client):
    steady = macro_of(client.get("/v1/datasets/example/tables/2016").json()) | {"year": 2017}
    boom = steady | {"gfcf": 1.2 * steady["gfcf"], "household": steady["household"] - 0.2 * steady["gfcf"]}
    calm, booming, blind = (project(client, horizon=1, macro=macro)["years"][0] for macro in ([steady], [boom], None))
    assert booming["gva_share"][7] > 1.05 * calm["gva_share"][7]
    assert max(booming["causes"]["gva_share"], key=lambda cause: booming["causes"]["gva_share"][cause][7]) == "gfcf"
    widths = [np.subtract(*year["intervals"]["gva_share"].values()) / year["gva_share"] for year in (calm, blind)]
    assert np.all(np.abs(widths[0]) < np.abs(widths[1]))


MACRO = [{"year": 2017, "gva": 750_000}, {"year": 2018, "gva": 800_000}]


@pytest.mark.parametrize("method", METHODS)
def test_known_values_are_met_by_every_method_and_carry_on(client, method):
    known = [
        {"year": 2017, "sector": "8", "gva": 90_000},
        {"year": 2017, "sector": "2", "output": 0},
        {"year": 2018, "sector": "1", "output": 99_000},
        {"year": 2018, "sector": "4", "gva": 20_000, "output": 110_000},
    ]
    free, pinned = (project(client, method=method, macro=MACRO, known=given) for given in (None, known))
    assert_consistent(client, "example", pinned)
    first, second = pinned["years"]
    met = [first["gva"][7], first["output"][1], second["output"][0], second["gva"][3], second["output"][3]]
    np.testing.assert_allclose(met, [90_000, 0, 99_000, 20_000, 110_000], rtol=1e-12)
    np.testing.assert_allclose([sum(first["gva"]), sum(second["gva"])], [750_000, 800_000], rtol=1e-12)
    assert second["gva_share"][7] > 1.5 * free["years"][1]["gva_share"][7]
    assert second["output"][1] == 0
    assert first["intervals"]["gva_share"]["lower"][7] == pytest.approx(first["intervals"]["gva_share"]["upper"][7])


def test_without_macro_the_total_follows_from_the_known_sectors_with_a_warning(client):
    dataset_id = post_dataset(client, small_dataset())
    result = project(client, dataset_id, 1, known=[{"year": 2017, "sector": "B", "gva": 260}])
    np.testing.assert_allclose(result["years"][0]["gva"], [130, 260, 170])
    assert [warning["code"] for warning in result["warnings"]] == ["total_inferred"]


def test_an_empty_sector_opens_when_it_is_given_value_added(client):
    dataset_id = post_dataset(client, small_dataset(flows=[[10, 0, 5], [0, 0, 0], [5, 0, 20]], output=[100, 0, 120]))
    result = project(client, dataset_id, macro=MACRO, known=[{"year": 2018, "sector": "B", "gva": 1000}])
    assert [year["gva"][1] for year in result["years"]] == pytest.approx([0, 1000])
    assert ("sector_opened", 2018, "B") in [(w["code"], w["year"], w["sector"]) for w in result["warnings"]]
    assert_consistent(client, dataset_id, result)


@pytest.mark.parametrize(
    ("known", "words"),
    [
        ([{"sector": "Z", "gva": 1}], "'Z' A, B, C"),
        ([{"sector": "A", "gva": 1, "year": 2016}], "2016 horizon"),
        ([{"sector": "A"}], "'A' no value"),
        ([{"sector": "A", "gva": 1}, {"sector": "A", "gva": 2}], "'A' twice"),
        ([{"sector": "A", "gva": 9, "output": 8}], "'A' 9 8"),
        ([{"sector": "A", "gva": 400}], "2017 400 300 B, C"),
        ([{"sector": code, "gva": 90} for code in "ABC"], "2017 270 300"),
        ([{"sector": code, "output": 50} for code in "ABC"], "2017 300"),
    ],
)
def test_a_contradiction_is_named(client, known, words):
    body = {"dataset_id": post_dataset(client, small_dataset()), "horizon": 1, "macro": [{"year": 2017, "gva": 300}]}
    detail = refusal(client, "projection", body | {"known": [{"year": 2017} | entry for entry in known]})["detail"]
    assert [word for word in words.split() if word not in detail] == []
