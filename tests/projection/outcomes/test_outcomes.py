"""Growth, wages, satellites and the intervals of levels, over HTTP. The small tables are synthetic."""

from statistics import geometric_mean

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.bodies import small_dataset
from tests.support.http import ended_job, post_dataset, run_job
from tests.support.scoring import scores

# Value added is 65, 130 and 85.
GVA, JOBS = np.array([65, 130, 85]), np.array([50, 30, 20])
REAL = [{"year": year, "basis": "real_growth", "gdp": 5, "inflation": 20} for year in (2017, 2018)]


def history(**fields):
    """Eight years in which only prices and the fields change. Each field is a function of the years before 2016."""
    base = small_dataset()["tables"][0]
    tables = [
        {"year": 2016 + t, **{name: (np.array(base[name]) * 1.2**t).tolist() for name in ("flows", "output")}}
        | {name: value(t) for name, value in fields.items()}
        for t in range(-7, 1)
    ]
    return small_dataset() | {"tables": tables}


def project(client, body, macro=REAL, method="no-change", **fields):
    request = {"dataset_id": post_dataset(client, body), "horizon": 2, "macro": macro, "method": {"name": method}}
    return run_job(client, "projection", request | fields)


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def test_without_deflators_every_sector_has_the_common_one(client):
    known = [{"year": 2017, "sector": "A", "gva": 65 * 1.5}]
    result = project(client, small_dataset(), known=known)
    first, second = result["years"]
    rest = (280 * 1.26 - 97.5) / 215
    assert_allclose(first["gva_growth"], [50, 100 * rest - 100, 100 * rest - 100])
    assert_allclose(first["real_gva_growth"], [25, 100 * rest / 1.2 - 100, 100 * rest / 1.2 - 100])
    assert first["real_growth_contribution"][0] == pytest.approx(25 * 65 / 280)
    assert_allclose(second["real_gva_growth"], 5)
    assert codes(result) == ["common_deflator"]


def test_a_sector_whose_price_outruns_the_others_grows_less_and_all_add_up(client):
    body = history(deflator=lambda t: [100 * 1.25**t, 7 * 1.2**t, 1.15**t])
    result, before = project(client, body), GVA
    for year in result["years"]:
        growth = np.array(year["real_gva_growth"])
        assert growth[0] < growth[1] < growth[2]
        assert_allclose(year["gva_growth"], 26)
        assert_allclose(year["real_growth_contribution"], growth * before / before.sum())
        assert sum(year["real_growth_contribution"]) == pytest.approx(5)
        before = np.array(year["gva"])
    assert result["warnings"] == []


def test_growth_needs_the_previous_level_and_real_growth_needs_inflation(client):
    late = project(client, small_dataset(), [{"year": 2018, "gva": 300, "inflation": 2}])["years"]
    assert [year[name] for year in late for name in ("gva_growth", "real_gva_growth")] == [None] * 4
    linked = [{"year": 2016, "gva": 28}, {"year": 2017, "gva": 35}, {"year": 2018, "gva": 42}]
    first, _ = project(client, small_dataset(), linked, link={})["years"]
    assert (first["gva_growth"], first["real_gva_growth"]) == (pytest.approx([25] * 3), None)


def test_jobs_follow_real_growth_and_not_prices(client):
    body = history(
        satellites=lambda t: {"jobs": JOBS.tolist()},
        deflator=lambda t: [1.2**t] * 3,
        wages=lambda t: (GVA * 1.2**t / 2).tolist(),
    )
    years = project(client, body)["years"]
    # Neither jobs nor volumes moved in the past, so there is no trend, and jobs take 0.6 of real growth.
    assert_allclose([year["satellites"]["jobs"] for year in years], [JOBS * 1.05**0.6, JOBS * 1.05**1.2])
    assert_allclose(years[1]["wages"], GVA / 2 * 1.26**2)
    for macro in (None, [{"year": year, "basis": "growth", "gva": 26} for year in (2017, 2018)]):
        assert_allclose(project(client, body, macro)["years"][1]["satellites"]["jobs"], JOBS)


def test_without_inflation_the_total_follows_its_own_trend_and_a_sector_its_own(client):
    body = history(satellites=lambda t: {"jobs": (JOBS * np.array([0.97, 1, 1]) ** t).tolist(), "sinks": [-5, 2, 0]})
    first, second = project(client, body, None)["years"]
    assert 97 < sum(second["satellites"]["jobs"]) < sum(first["satellites"]["jobs"]) < 99.5
    assert second["satellites"]["jobs"][0] / sum(second["satellites"]["jobs"]) < 0.495
    assert_allclose(second["satellites"]["sinks"], [-5, 2, 0])


@pytest.mark.parametrize("method", ["auto", "no-change", "lsvar"])
def test_a_national_total_is_met_in_any_basis_and_unit(client, method):
    body = history(satellites=lambda t: {"jobs": JOBS.tolist()})
    rows = [{"year": 2017, "gva": 300, "satellites": {"jobs": 110}}, REAL[1] | {"satellites": {"jobs": -10}}]
    years = project(client, body, rows, method)["years"]
    assert [sum(year["satellites"]["jobs"]) for year in years] == pytest.approx([110, 99])
    linked = [
        {"year": 2016, "gva": 280, "satellites": {"jobs": 2000}},
        rows[0] | {"satellites": {"jobs": 2100}},
        rows[1],
    ]
    years = project(client, body, linked, method, link={})["years"]
    assert [sum(year["satellites"]["jobs"]) for year in years] == pytest.approx([105, 94.5])


def test_a_total_that_is_unknown_or_in_another_unit_draws_a_warning(client):
    rows = [{"year": year, "gva": 300, "satellites": {"jobs": 110_000, "job": 1}} for year in (2017, 2018)]
    result = project(client, small_dataset(satellites={"jobs": JOBS.tolist()}), rows)
    assert codes(result) == ["macro_totals_unused", "macro_far_from_tables"]


def test_a_satellite_that_ends_early_is_still_projected(client):
    result = project(client, history(satellites=lambda t: {"co2": [9, 5, 1]} if t < -2 else None), None)
    assert_allclose(result["years"][0]["satellites"]["co2"], [9, 5, 1])
    assert codes(result) == ["satellite_ends_early"]


def test_uncertainty_widens_levels_from_its_first_row_on(client):
    macro = [{"year": 2017, "gva": 300}, {"year": 2018, "gva": 320, "uncertainty": 10}, {"year": 2019, "gva": 340}]
    known = [{"year": 2019, "sector": "A", "gva": 80}]
    years = project(client, small_dataset(), macro, horizon=3, known=known)["years"]

    def width(year, name):
        return np.log(np.divide(year[name], year["intervals"][name]["lower"]))

    assert_allclose(width(years[0], "gva"), width(years[0], "gva_share"))
    # The normal distribution's 90th percentile is 1.2816.
    for name in ("gva", "output"):
        assert_allclose(width(years[1], name) ** 2 - width(years[1], f"{name}_share") ** 2, 0.12816**2, rtol=1e-3)
    assert width(years[2], "gva")[0] == pytest.approx(0, abs=1e-12)
    assert (width(years[2], "gva")[1:] > 0.128).all()


def test_a_horizon_past_what_was_measured_draws_a_warning(client):
    assert codes(project(client, small_dataset(), None, horizon=10)) == []
    assert codes(project(client, small_dataset(), None, horizon=11)) == ["horizon_not_measured"]


@pytest.mark.parametrize("method", ["auto", "lsvar", "demand-side"])
@pytest.mark.parametrize(
    "include", [["gva", "output"], ["satellites", "real_gva_growth", "wages"], ["demand", "intervals"]]
)
def test_solve_gives_only_what_is_included(client, method, include):
    job = ended_job(client, "projection", {"dataset_id": "example", "horizon": 2, "method": {"name": method}})
    asked = {"macro": REAL, "known": [{"year": 2018, "sector": "F", "gva": 90_000}]}
    whole, part = (
        client.post(f"/v1/projections/{job['id']}/solve", json=asked | more).json()
        for more in ({}, {"include": include})
    )

    def numbers(value):
        return (
            np.concatenate([numbers(inner) for inner in value.values()]) if isinstance(value, dict) else np.ravel(value)
        )

    for full, year in zip(whole["years"], part["years"], strict=True):
        assert list(year) == ["year", *include]
        assert_allclose(numbers(year), numbers({name: full[name] for name in year}), rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("measure", "ceiling"), [("employment", 0.87), ("real", 0.9), ("co2", 1.0)])
def test_real_series_stay_under_their_ceilings(service, measure, ceiling):
    assert geometric_mean(scores(service.url, "economies", "macro", series="wiod_*", measure=measure)[0]) < ceiling


def test_other_jobs_and_sums_use_the_projected_figures(client):
    macro = [row | {"uncertainty": 30} for row in REAL]
    job = ended_job(client, "projection", {"dataset_id": "example", "horizon": 2, "macro": macro})
    first, year = job["result"]["years"]
    shock = {"kind": "output", "sector": "8", "change": -10, "unit": "percent"}
    impact = run_job(client, "impact", {"projection_id": job["id"], "year": 2018, "shocks": [shock]})
    assert impact["satellites"]["employment"]["direct"][7] == pytest.approx(-0.1 * year["satellites"]["employment"][7])
    assert impact["wages"]["direct"][7] == pytest.approx(-0.1 * year["wages"][7])

    summed = client.get(f"/v1/projections/{job['id']}", params={"scheme": "nace-3"}).json()["years"][1]
    assert summed["satellites"]["employment"][0] == pytest.approx(sum(year["satellites"]["employment"][:3]))
    assert summed["gva_growth"][0] == pytest.approx(100 * (sum(year["gva"][:3]) / sum(first["gva"][:3]) - 1))
    assert summed["real_gva_growth"][0] == pytest.approx(
        np.average(year["real_gva_growth"][:3], weights=first["gva"][:3])
    )
    assert sum(summed["real_growth_contribution"]) == pytest.approx(5)
    # The path's own error is common to all sectors, so no sum averages it away.
    assert_allclose(np.log(np.divide(summed["intervals"]["gva"]["upper"], summed["gva"])), 0.3 * 1.2816, rtol=0.05)
    jobs = summed["intervals"]["satellites"]["employment"]
    assert (
        np.less(jobs["lower"], summed["satellites"]["employment"])
        & np.less(summed["satellites"]["employment"], jobs["upper"])
    ).all()
