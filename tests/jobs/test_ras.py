import numpy as np
import pytest
from numpy.testing import assert_allclose

from service.examples.dataset import example_dataset
from tests.support.http import refusal, run_job
from tests.support.shared import shared_json

GOOD = {"matrix": [[1, 1], [1, 1]], "row_sums": [4, 6], "column_sums": [5, 5]}
TOTALLED = [[1, 2, 4, 7], [3, 1, 1, 5], [2, 2, 5, 9], [6, 5, 10, 21]]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def from_example(of):
    target = 1.1 * getattr(example_dataset().tables[-1], of)
    margins = {"row_sums": target.sum(axis=1).tolist(), "column_sums": target.sum(axis=0).tolist()}
    return {"dataset_id": "example", "year": 2016, **margins}, target


def test_a_posted_matrix_is_balanced(client):
    result = run_job(client, "ras", GOOD)
    assert_allclose(result["matrix"], [[2, 2], [3, 3]])
    assert (result["method"], result["of"], result["warnings"]) == ("ras", None, [])


def test_the_gras_textbook_case(client):
    case = shared_json("reference/textbook.json")["gras"]
    result = run_job(client, "ras", {name: case[name] for name in GOOD})
    assert_allclose(result["matrix"], case["balanced"], atol=1e-5)
    assert (result["method"], codes(result)) == ("gras", ["negative_cells"])


@pytest.mark.parametrize(
    ("margins", "asked", "balanced", "warnings"),
    [
        ("coefficients", None, "coefficients", []),
        ("flows", None, "flows", ["margins_read_as_flows"]),
        ("flows", "flows", "flows", []),
        ("flows", "coefficients", "coefficients", ["margins_out_of_scale"]),
        ("coefficients", "flows", "flows", ["margins_out_of_scale"]),
    ],
)
def test_the_result_says_which_of_a_datasets_matrices_was_balanced(client, margins, asked, balanced, warnings):
    body, target = from_example(margins)
    result = run_job(client, "ras", body | {"of": asked})
    assert (result["of"], codes(result)) == (balanced, warnings)
    assert_allclose(result["matrix"], target, rtol=1e-7)


def test_fixed_cells_by_code_and_by_position(client):
    body, _ = from_example("coefficients")
    fixed = [{"row": "1", "column": "4", "value": 0.2}, {"row": 5, "column": 5, "value": 0.3}]
    result = run_job(client, "ras", body | {"fixed": fixed})
    assert (result["matrix"][0][3], result["matrix"][5][5]) == (0.2, 0.3)
    assert_allclose(np.sum(result["matrix"], axis=1), body["row_sums"], atol=1e-9)
    assert codes(result) == ["position_not_code"]


def test_rescaling_is_reported(client):
    result = run_job(client, "ras", GOOD | {"column_sums": [6, 6], "rescale": True})
    assert_allclose(result["matrix"], [[2, 2], [3, 3]])
    assert codes(result) == ["margins_rescaled"]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"column_sums": [5, 6]}, "total 10 and the column sums 11"),
        ({"matrix": [[1, 0], [0, 1]], "row_sums": [1, 2], "column_sums": [2, 1]}, "row 1"),
        ({"matrix": [[1, 1], [0, 0]]}, "row 1"),
        ({"matrix": [[1, 1], [1]]}, "/matrix"),
        ({"matrix": [[], [1]]}, "/matrix"),
        ({"matrix": []}, "empty"),
        ({"matrix": [[1, "NaN"], [1, 1]]}, "/matrix/0/1"),
        ({"matrix": [[1] * 2001]}, "SECTORAL_MAX_SECTORS"),
        ({"matrix": TOTALLED, "row_sums": [7, 6, 9, 22], "column_sums": [6, 6, 10, 22]}, "Row 3"),
        ({"row_sums": [10]}, "/row_sums"),
        ({"matrix": None}, "dataset_id and year"),
        ({"dataset_id": "example", "year": 2016}, "either"),
        ({"matrix": None, "dataset_id": "example", "year": 1900}, "1900"),
        ({"of": "flows"}, "/of"),
        ({"fixed": [{"row": 2, "column": 0, "value": 1}]}, "/fixed/0/row"),
        ({"fixed": [{"row": 0, "column": -1, "value": 1}]}, "/fixed/0/column"),
        ({"fixed": [{"row": "A", "column": 0, "value": 1}]}, "/fixed/0/row"),
        ({"fixed": [{"row": 0, "column": 0, "value": 1}] * 2}, "fixed twice"),
        ({"fixed": [{"row": 0, "column": 0, "value": 4.5}]}, "row 0"),
        ({"matrix": [[1, 2], [3, 1]], "max_iterations": 1}, "not_converged"),
        ({"max_iterations": 0}, "/max_iterations"),
    ],
)
def test_bad_input_is_refused_at_submission(client, change, named):
    response = client.post("/v1/jobs/ras", json=GOOD | change)
    assert response.status_code == 422
    assert named in response.text


def test_a_block_in_a_large_matrix_fails_the_job(client):
    margins = {"row_sums": [2, 1] * 30, "column_sums": [1, 2] * 30}
    assert refusal(client, "ras", {"matrix": np.eye(60).tolist(), **margins})["code"] == "unreachable_margins"
