import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.http import post_dataset, run_job
from tests.support.papers import DOBRESCU_2018

GOOD = {"coefficients": [[0.1, 0.12], [0.2, 0.32]], "final_output_share": [2 / 7, 5 / 7], "gva": 210}
TOTALLED = [[0.1, 0.2, 0.1, 0.13], [0.1, 0.1, 0.1, 0.1], [0.2, 0.1, 0.1, 0.13], [0.4, 0.4, 0.3, 0.36]]


def test_a_two_sector_economy_worked_by_hand(client):
    result = run_job(client, "solver", GOOD)
    assert_allclose(result["output"], [100, 250])
    assert_allclose(result["gva"], [70, 140])
    assert_allclose(result["final_output"], [60, 150])
    assert_allclose(result["gva_to_output"], [7 / 6, 14 / 15])
    assert result["warnings"] == []


@pytest.mark.parametrize("ahead", range(4))
def test_tables_6_and_8_of_the_paper_follow_from_tables_2_and_5(client, ahead):
    paper = DOBRESCU_2018
    rows, columns = (np.array(paper[f"table2_{line}_sums_2017_2020"])[:, ahead] for line in ("row", "column"))
    output, gva, gva_to_output = (
        np.array(paper[f"{name}_2016_2020"])[:, ahead + 1]
        for name in ("table5_output_share", "table6_gva_share", "table8_gva_to_output")
    )
    # The paper does not print A. Any matrix with Table 2's column sums gives the same value added.
    coefficients = np.outer(rows / rows.sum(), columns)
    body = {"coefficients": coefficients.tolist(), "final_output_share": (output - coefficients @ output).tolist()}
    result = run_job(client, "solver", body | {"gva": 1000})
    assert_allclose(result["output_share"], output, rtol=0, atol=2e-6)
    assert_allclose(result["gva_share"], gva, rtol=0, atol=2e-6)
    assert_allclose(result["gva_to_output"], gva_to_output, rtol=0, atol=1e-4)


def test_a_datasets_value_added_and_empty_sector_are_honoured(client):
    table = {"year": 2016, "flows": [[10, 30, 0], [20, 80, 0], [5, 10, 0]], "output": [100, 250, 0]}
    sectors = [{"code": code} for code in "ABC"]
    body = {"name": "Small", "sectors": sectors, "tables": [table | {"value_added": [60, 120, 0]}]}
    asked = {"dataset_id": post_dataset(client, body), "year": 2016, "final_output_share": [0.2, 0.5, 0.3], "gva": 360}
    result = run_job(client, "solver", asked)
    assert_allclose(result["output"], [200, 500, 0], atol=0)
    assert_allclose(result["gva"], [120, 240, 0])
    assert_allclose(result["final_output"], [120, 300, -30])
    assert result["gva_to_output"][2] is None
    assert [(warning["code"], warning["sector"]) for warning in result["warnings"]] == [("empty_sector", "C")]


def test_an_empty_row_and_column_stay_empty(client):
    result = run_job(client, "solver", {"coefficients": [[0.5, 0], [0, 0]], "final_output_share": [1, 0], "gva": 5})
    assert result["output"] == [pytest.approx(10), 0]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"final_output_share": [-0.5, 1.5]}, "negative_output"),
        ({"final_output_share": [30, 70]}, "shares_normalized"),
        ({"coefficients": [[0.1, -0.01], [0.2, 0.3]]}, "negative_cells"),
        ({"coefficients": [[0.1, 0.1], [0.95, 0.1]]}, "negative_value_added"),
    ],
)
def test_doubtful_input_is_solved_with_a_warning(client, change, code):
    result = run_job(client, "solver", GOOD | change)
    assert [warning["code"] for warning in result["warnings"]] == [code]
    assert sum(result["gva"]) == pytest.approx(210)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"coefficients": [[0.5, 0.5], [0.5, 0.5]]}, "singular"),
        ({"coefficients": [[10, 30], [20, 80]]}, "look like flows"),
        ({"coefficients": [[0.6, 0.6], [0.6, 0.6]]}, "spectral radius of A is 1.2"),
        ({"coefficients": [[0.1, 0.1]]}, "1 rows and 2 columns"),
        ({"coefficients": [[0.1, 0.1], [0.1]]}, "/coefficients"),
        ({"coefficients": TOTALLED, "final_output_share": [0.2, 0.3, 0.5, 1]}, "Row 3"),
        ({"coefficients": None, "dataset_id": "example"}, "both dataset_id and year"),
        ({"final_output_share": [1]}, "/final_output_share"),
        ({"final_output_share": [1, -1]}, "add up to 0"),
        ({"gva": 0}, "/gva"),
    ],
)
def test_bad_input_is_refused_at_submission(client, change, named):
    response = client.post("/v1/jobs/solver", json=GOOD | change)
    assert response.status_code == 422
    assert named in response.text
