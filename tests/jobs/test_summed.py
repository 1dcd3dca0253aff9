"""Projections summed to a scheme."""

import csv
import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from api_schemas.projections import ProjectionResult
from tests.support.bodies import RAS, small_dataset
from tests.support.economies import assert_consistent
from tests.support.http import ended_job, post_dataset, problem_of
from tests.support.shared import shared_json

BRANCHES = ("A", "BCDE", "F", "GHI", "J", "K", "L", "MN", "OPQ", "RSTU")


def projected(client, series, method="auto"):
    """The branch G-I is known in the second year, at a fifth of GVA. The first year has shares only."""
    body = shared_json(f"data/economies/{series}.json.gz")
    body["tables"] = body["tables"][-6:]
    year, gva = body["tables"][-1]["year"], sum(body["tables"][-1]["value_added"])
    request = {
        "dataset_id": post_dataset(client, body),
        "horizon": 3,
        "method": {"name": method},
        "macro": [{"year": year + ahead, "gva": gva} for ahead in (2, 3)],
        "known": [{"year": year + 2, "sector": "G-I", "gva": gva / 5}],
    }
    return ended_job(client, "projection", request)


@pytest.fixture(scope="module")
def wiod(client):
    return projected(client, "wiod_ROU")


def get(client, path, **query):
    return client.get(f"/v1/{path}", params=query).raise_for_status()


@pytest.mark.parametrize(("series", "method"), [("wiod_ROU", "auto"), ("oecd_POL", "demand-side")])
def test_the_branches_are_sums_that_keep_every_identity(client, series, method):
    job = projected(client, series, method)
    path, detailed = f"projections/{job['id']}", job["result"]
    result = get(client, path, scheme="nace-a10").json()
    assert ProjectionResult.model_validate(result).provenance.scheme == "nace-a10"
    members = np.array([[float(own["code"][0] in branch) for own in detailed["sectors"]] for branch in BRANCHES])
    assert result["years"][0]["gva"] is None
    for entry, own in zip(result["years"][1:], detailed["years"][1:], strict=True):
        table = get(client, f"{path}/years/{entry['year']}", scheme="nace-a10").json()
        assert entry == {name: table[name] for name in entry}
        assert_consistent(entry, table["coefficients"], sum(own["gva"]))
        assert_allclose(entry["gva"], members @ own["gva"])
        assert_allclose(entry["demand"]["exports"], members @ own["demand"]["exports"])
        assert_allclose(np.array(table["leontief"]) @ entry["final_output"], entry["output"])
        flows = np.array(get(client, f"{path}/years/{entry['year']}").json()["coefficients"]) * own["output"]
        assert_allclose(np.array(table["coefficients"]) * entry["output"], members @ flows @ members.T)


def test_a_known_branch_has_no_interval_until_the_next_year(client, wiod):
    years = get(client, f"projections/{wiod['id']}", scheme="nace-a10").json()["years"]
    bands = [entry["intervals"]["gva_share"] for entry in years]
    widths = np.array([np.subtract(band["upper"], band["lower"]) for band in bands])
    assert np.argwhere(widths <= 0).tolist() == [[1, 3]]
    assert bands[1]["lower"][3] == pytest.approx(0.2)


def test_the_report_and_the_exports_are_summed_too(client, wiod):
    result = get(client, f"projections/{wiod['id']}", scheme="nace-a21").json()
    codes = [sector["code"] for sector in result["sectors"]]
    assert codes == [*"ABCDEFGHIJKLMNOPQ", "R_S", "T", "U"]
    assert result["warnings"][-1]["code"] == "targets_kept_together"
    assert result["years"][0]["groups"]["primary"] == pytest.approx(
        get(client, f"projections/{wiod['id']}", scheme="nace-14").json()["years"][0]["groups"]["primary"]
    )
    for path in (f"projections/{wiod['id']}", f"jobs/{wiod['id']}"):
        rows = csv.DictReader(io.StringIO(get(client, f"{path}/export", scheme="nace-a21").text))
        assert [row["sector"] for row in rows if row["variable"] == "gva"] == codes * 2
        assert (
            "nace-a21" in get(client, f"{path}/export", scheme="nace-a21", format="xlsx").headers["content-disposition"]
        )
        assert "20 sectors" in get(client, f"{path}/report", scheme="nace-a21").text


def test_a_scheme_makes_other_sectors_comparable(client, wiod):
    path = f"/v1/projections/example/comparison/{wiod['id']}"
    assert "`scheme`" in problem_of(client.get(path), 422)["detail"]
    assert "Creative services" in client.get(path, params={"scheme": "nace-14"}).text


def test_what_cannot_be_summed_names_a_way_out(client):
    problem = problem_of(client.get("/v1/projections/example?scheme=nace-a10"), 422)
    assert problem["code"] == "straddling_sector"
    assert "fits its sectors: nace-10, nace-6, nace-3." in problem["detail"]
    body = small_dataset() | {"sectors": [{"code": code} for code in ("farms", "mills", "shops")]}
    job = ended_job(client, "projection", {"dataset_id": post_dataset(client, body), "horizon": 1})
    assert (
        "aggregate its dataset" in problem_of(client.get(f"/v1/jobs/{job['id']}/report?scheme=nace-3"), 422)["detail"]
    )
    other = ended_job(client, "ras", RAS)["id"]
    assert problem_of(client.get(f"/v1/jobs/{other}/export?scheme=nace-3"), 422)["code"] == "not_a_projection"
    problem_of(client.get("/v1/projections/example?scheme=naics"), 422)
