import pytest
from numpy.testing import assert_allclose

from tests.support.http import post, problem_of, run_job
from tests.support.two_sectors import posted

# Sector a makes 100 and sells 140 as inputs: its final output is -40, and its final demand 30.
IMPORTED = {"flows": [[20, 120], [40, 20]], "imports": [70, 50]}


def shock(kind, sector, change, unit="amount", **more):
    return {"kind": kind, "sector": sector, "change": change, "unit": unit, **more}


def impact(client, *shocks, table=None, **options):
    return run_job(client, "impact", posted(client, **(table or {})) | options | {"shocks": shocks})


def test_a_change_in_final_demand(client):
    result = impact(client, shock("final_demand", "a", 30))
    assert_allclose(result["output"]["direct"], [30, 0])
    assert_allclose(result["output"]["indirect"], [15, 20])
    assert_allclose(result["output"]["percent"], [45, 10])
    assert_allclose(result["value_added"]["total"], [18, 12])
    expected = {"direct": 15, "indirect": 9.5, "induced": None, "total": 24.5}
    assert result["satellites"]["jobs"]["economy"] == pytest.approx(expected)


def test_induced_effects(client):
    # Type I pays 10.5 in wages. A unit of wages buys (0.1, 0.5), calls for output (0.4, 11/15), and pays 0.26 again.
    result = impact(client, shock("final_demand", "a", 30), type="II", propensity_to_consume=0.6)
    assert_allclose(result["output"]["induced"], [0.4 * 10.5 / 0.74, 11 / 15 * 10.5 / 0.74])


def test_a_fixed_output(client):
    result = impact(client, shock("output", "a", -9, "percent"))
    assert_allclose(result["output"]["total"], [-9, -4])
    assert_allclose(result["final_demand"], [-6, 0])
    # b = 0.4·(-9) + 0.1·b + 0.5·(0.1·(-9) + 0.3·b)
    closed = impact(client, shock("output", "a", -9), type="II", propensity_to_consume=0.6)
    assert_allclose(closed["output"]["total"], [-9, -5.4])
    held = impact(client, shock("output", "a", 0), shock("final_demand", "b", 9))
    assert_allclose(held["output"]["total"], [0, 10])
    assert_allclose(held["final_demand"], [-3, 9])


@pytest.mark.parametrize("given", [(6, "amount", None), (6, "percent", None), (60, "percent", "wages")])
def test_a_cost_shock(client, given):
    result = impact(client, shock("cost", "a", *given[:2], of=given[2]), type="II")
    prices = result["prices"]
    assert_allclose(prices["direct"], [6, 0])
    assert_allclose(prices["indirect"], [3, 3])
    # Consumer prices rise 4% at first. Each 1% on wages adds (0.35, 0.45)% to prices, and 13/30% to consumer prices.
    assert_allclose(prices["induced"], [0.35 * 120 / 17, 0.45 * 120 / 17])
    assert prices["consumer_prices"]["total"] == pytest.approx(120 / 17)
    assert result["output"]["total"] == [0, 0]


def test_a_percent_of_demand_for_a_mostly_imported_product_raises_output(client):
    result = impact(client, shock("final_demand", "a", 10, "percent"), table=IMPORTED)
    assert result["shocks"] == [{"kind": "final_demand", "sector": "a", "base": 30, "amount": pytest.approx(3)}]
    assert_allclose(result["output"]["total"], [5.625, 2.5])


def test_a_tenth_more_of_all_demand_for_home_output_is_a_tenth_more_output(client):
    shocks = [shock("final_demand", code, 10, "percent") for code in "ab"]
    assert_allclose(impact(client, *shocks, table=IMPORTED, flows="domestic")["output"]["percent"], [10, 10])


@pytest.mark.parametrize(
    ("table", "shocks", "code"),
    [
        (IMPORTED | {"imports": None}, [shock("final_demand", "a", 10, "percent")], "no_base_for_percent"),
        ({}, [shock("final_demand", "c", 1)], "unknown_sector"),
        ({}, [shock("final_demand", "a", 1), shock("output", "a", 1)], "conflicting_shocks"),
        ({}, [shock("output", "a", -101, "percent")], "invalid_shock"),
        ({}, [shock("cost", "a", 1, "percent", of="exports")], "invalid_shock"),
        ({}, [shock("final_demand", "a", 1, "percent", of="gfcf")], "missing_field"),
        ({"flows": [[0, 60], [0, 20]], "output": [0, 200]}, [shock("cost", "a", 1)], "empty_sector"),
    ],
)
def test_refusals_come_at_submission(client, table, shocks, code):
    problem = problem_of(post(client, "/v1/jobs/impact", posted(client, **table) | {"shocks": shocks}), 422)
    assert problem["code"] == code
    assert problem["errors"][0]["pointer"].startswith(f"/shocks/{len(shocks) - 1}")
