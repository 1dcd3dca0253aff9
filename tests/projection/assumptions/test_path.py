"""Paths in the caller's own terms, over HTTP. The tables are synthetic."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.http import ended_job, post_dataset, refusal, run_job

METHODS = ["auto", "no-change", "demand-side", "lsvar"]
TOTALS = ("household", "government", "gfcf", "inventories", "exports", "imports")
# GVA is 200. The totals are 120, 30, 40, 10, 100 and 100.
TABLE = {
    "year": 2016,
    "flows": [[10, 30], [20, 40]],
    "output": [100, 200],
    "household": [50, 70],
    "government": [5, 25],
    "gfcf": [10, 30],
    "inventories": [4, 6],
    "exports": [31, 69],
    "imports": [40, 60],
}
# The same year in national accounts: another currency, and purchasers' prices.
ACCOUNTS = {"year": 2016, "gva": 800, "gdp": 900, "household": 600, "government": 120, "gfcf": 200}
ACCOUNTS |= {"inventories": 0, "exports": 480, "imports": 500}
LINK = {"unit": "million crowns"}


@pytest.fixture(scope="module")
def small(client):
    body = {"name": "Synthetic", "unit": "million dollars", "sectors": [{"code": "A"}, {"code": "B"}]}
    return post_dataset(client, body | {"tables": [TABLE]})


def project(client, dataset_id, macro, method="auto", **fields):
    body = {"dataset_id": dataset_id, "horizon": max(row["year"] for row in macro) - 2016, "macro": macro}
    return run_job(client, "projection", body | {"method": {"name": method}} | fields)


def sums(year):
    return [sum(year["gva"]), *(sum(year["demand"][name]) for name in TOTALS)]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("method", METHODS[:3])
def test_each_total_is_linked_by_its_growth(client, small, method):
    later = {"year": 2017, "gva": 880, "gdp": 990, "household": 630, "government": 132, "gfcf": 240}
    later |= {"inventories": 22, "exports": 516, "imports": 550}
    result = project(client, small, [later, ACCOUNTS], method, link=LINK)
    # One dollar is 800 / 200 crowns. Inventories are 10 / 200 + 22 / 880 of GVA.
    linked = [4 * 120 * 1.05, 4 * 30 * 1.1, 4 * 40 * 1.2, 66, 4 * 100 * 1.075, 4 * 100 * 1.1]
    assert_allclose(sums(result["years"][0]), [880, *linked])
    assert sum(result["years"][0]["demand"]["discrepancy"]) == pytest.approx(880 - sum(linked[:5]) + linked[5])
    assert (result["provenance"]["unit"], result["provenance"]["unit_factor"]) == ("million crowns", 4)
    assert result["path"][1]["stated"]["household"] == pytest.approx(630)
    assert result["path"][1]["totals"]["household"] == pytest.approx(504)
    assert result["warnings"] == []


def test_bases_follow_each_other_and_a_total_left_out_keeps_its_latest_ratio(client, small):
    macro = [
        {"year": 2017, "basis": "growth", "gdp": 10, "exports": 21},
        {"year": 2018, "basis": "real_growth", "gva": 0, "gdp": 50, "inflation": 5, "gfcf": -10},
        {"year": 2019, "gva": 300},
    ]
    first, second, third = (sums(year) for year in project(client, small, macro)["years"])
    assert_allclose(first, [220, 132, 33, 44, 11, 121, 110])
    assert_allclose(second, np.array([220, 132, 33, 39.6, 11, 121, 110]) * 1.05)
    assert_allclose(third, [300, 180, 45, 54, 15, 165, 150])


def test_gdp_stands_for_gva(client, small):
    unlinked = project(client, small, [{"year": 2017, "gdp": 250, "net_taxes": 30}])
    assert sum(unlinked["years"][0]["gva"]) == pytest.approx(220)
    assert unlinked["warnings"] == []
    linked = project(client, small, [ACCOUNTS, {"year": 2017, "gdp": 990}], link=LINK)
    assert sum(linked["years"][0]["gva"]) == pytest.approx(880)
    alone = project(client, small, [{"year": 2016, "gdp": 900}, {"year": 2017, "gdp": 990}], link=LINK)
    assert sum(alone["years"][0]["gva"]) == pytest.approx(220)
    assert (alone["provenance"]["unit"], codes(alone)) == ("million dollars", ["levels_in_table_unit"])
    assert alone["path"][1]["stated"] == pytest.approx({"gdp": 990})


@pytest.mark.parametrize("method", METHODS)
def test_a_path_of_levels_may_start_late(client, method):
    result = project(
        client, "example", [{"year": 2019, "gva": 900_000}, {"year": 2020, "basis": "growth", "gdp": 10}], method
    )
    assert [year["gva"] and sum(year["gva"]) for year in result["years"]] == pytest.approx([None, None, 9e5, 9.9e5])


def test_the_linking_year_may_follow_from_earlier_levels_and_a_total_may_join_later(client, small):
    macro = [{"year": 2015, "gva": 640}, {"year": 2016, "basis": "growth", "gva": 25}]
    macro += [{"year": 2017, "gva": 800, "exports": 300}, {"year": 2018, "gva": 800, "exports": 330}]
    result = project(client, small, macro, link={})
    assert [sum(year["demand"]["exports"]) for year in result["years"]] == pytest.approx([400, 440])
    assert codes(result) == ["total_linked_late"]


def test_solve_keeps_the_link_of_its_projection(client, small):
    body = {"dataset_id": small, "horizon": 1, "link": LINK, "macro": [ACCOUNTS, {"year": 2017, "gva": 880}]}
    path = f"/v1/projections/{ended_job(client, 'projection', body)['id']}/solve"
    for row in ({"gva": 840, "exports": 528}, {"basis": "growth", "gdp": 5, "exports": 10}):
        (year,) = client.post(path, json={"macro": [{"year": 2017} | row]}).json()["years"]
        assert [sum(year["gva"]), sum(year["demand"]["exports"])] == pytest.approx([840, 440])
    (year,) = client.post(path, json={"known": [{"year": 2017, "sectors": ["A", "B"], "gva": 820}]}).json()["years"]
    assert sum(year["gva"]) == pytest.approx(820)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_neither_the_currency_nor_the_basis_changes_a_share(client, method, seed):
    random, table = np.random.default_rng(seed), client.get("/v1/datasets/example/tables/2016").json()
    names = ["gva", *(name for name in TOTALS if name != "inventories" and random.random() < 0.8)]
    start = np.array([sum(table["value_added" if name == "gva" else name]) for name in names])
    levels = (
        start * random.lognormal(0, 0.1, len(names)) * random.lognormal(0.05, 0.04, (4, len(names))).cumprod(axis=0)
    )
    inflation, group = random.uniform(-2, 9, 3), {"year": 2018, "sectors": ["4", "5", "8"]}

    def run(unit, bases):
        macro = [{"year": 2016, **dict(zip(names, levels[0] * unit, strict=True))}]
        for h, basis in enumerate(bases, 1):
            growth = levels[h] / levels[h - 1] / (1 + inflation[h - 1] / 100 * (basis == "real_growth"))
            figures = levels[h] * unit if basis == "level" else 100 * (growth - 1)
            macro.append({"year": 2016 + h, "basis": basis, "inflation": inflation[h - 1]})
            macro[-1] |= zip(names, figures, strict=True)
        known = [group | {"gva": 0.15 * levels[2, 0] * unit}]
        return project(client, "example", macro, method, link={}, known=known)["years"]

    unit = 10 ** random.uniform(-4, 6)
    for one, two in zip(
        run(1, ["level"] * 3), run(unit, random.permutation(["level", "growth", "real_growth"])), strict=True
    ):
        for name in ("gva_share", "output_share", "final_output_share"):
            assert_allclose(two[name], one[name], rtol=1e-7, atol=1e-9)
        assert_allclose(two["gva"], np.multiply(one["gva"], unit), rtol=1e-7)


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"macro": [{"year": 2017, "exports": 1}]}, "gva_missing"),
        ({"macro": [{"year": 2017, "gdp": 220}]}, "gdp_needs_net_taxes"),
        ({"macro": [{"year": 2017, "basis": "real_growth", "gdp": 2}]}, "inflation_missing"),
        ({"macro": [{"year": 2017, "basis": "growth", "gdp": 2, "inventories": 1}]}, "invalid_growth"),
        ({"macro": [{"year": 2017, "basis": "growth", "gdp": -100}]}, "invalid_growth"),
        ({"macro": [{"year": 2018, "basis": "growth", "gdp": 2}], "horizon": 2}, "macro_incomplete"),
        ({"macro": [{"year": 2017, "gva": 880}], "link": LINK}, "link_year_missing"),
        ({"link": LINK}, "link_year_missing"),
        ({"macro": [ACCOUNTS], "link": LINK}, "macro_incomplete"),
        ({"macro": [{"year": 2016, "gva": 8}, {"year": 2017, "gdp": 9}], "link": LINK}, "gdp_needs_net_taxes"),
        (
            {"macro": [{"year": 2016, "gdp": 900}], "link": LINK, "known": [{"year": 2017, "sector": "A", "gva": 1}]},
            "link_needs_gva",
        ),
    ],
)
def test_what_cannot_be_understood_is_refused(client, small, fields, code):
    assert refusal(client, "projection", {"dataset_id": small, "horizon": 1} | fields)["code"] == code


STEADY = {"gva": 200} | {name: sum(TABLE[name]) for name in TOTALS}


@pytest.mark.parametrize("method", METHODS[:3])
@pytest.mark.parametrize(
    ("slip", "code", "words"),
    [
        ({name: 1000 * value for name, value in STEADY.items()}, "macro_far_from_tables", "1,000 times too small"),
        (dict.fromkeys(STEADY, 3.4), "macro_far_from_tables", "growth rate"),
        ({name: 4 * value for name, value in STEADY.items()}, "macro_far_from_tables", "`link`"),
        ({"gva": 226}, "totals_disagree", "GDP"),
        ({"household": 150}, "totals_disagree", "mistyped"),
        ({"imports": -100}, "macro_far_from_tables", "wrong sign"),
    ],
)
def test_a_slip_is_named_in_every_year_that_has_it(client, small, method, slip, code, words):
    macro = [STEADY | {"year": year} | (slip if year in (2018, 2019) else {}) for year in range(2017, 2021)]
    warnings = project(client, small, macro, method)["warnings"]
    assert [each["year"] for each in warnings if each["code"] == code and words in each["message"]] == [2018, 2019]
    assert {each["year"] for each in warnings} == {2018, 2019}


def test_a_linked_path_is_judged_on_the_callers_own_figures(client, small):
    result = project(client, small, [ACCOUNTS, ACCOUNTS | {"year": 2017, "household": 700}], link=LINK)
    assert [(each["code"], each["year"]) for each in result["warnings"]] == [("totals_disagree", 2017)]
    fractions = [{"year": 2017, "basis": "growth", "gdp": 0.034, "exports": 0.05, "gfcf": -0.01}]
    assert codes(project(client, small, fractions)) == ["growth_looks_like_fractions"]
