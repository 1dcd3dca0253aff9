import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from service.economy.leontief import leontief_inverse, require_productive, solve
from service.errors import InputError
from tests.support.shared import shared_json


def test_the_inverse_gives_the_multipliers_of_the_eurostat_manual():
    germany = shared_json("reference/textbook.json")["germany_1995"]
    inverse = leontief_inverse(np.array(germany["flows"]) / germany["output"])
    assert_allclose(inverse.sum(axis=0), germany["output_multiplier"], atol=5e-5)


@settings(max_examples=60)
@given(st.integers(0, 2**32 - 1), st.integers(1, 12))
def test_a_table_is_recovered_from_its_shares_in_any_unit_and_with_any_sector_pinned(seed, size):
    random = np.random.default_rng(seed)
    coefficients = random.random((size, size)) * 0.8 / size
    output = random.lognormal(size=size) * 10.0 ** random.integers(-6, 12)
    other = random.uniform(0, 0.1, size)
    gva, final_output = output * (1 - coefficients.sum(axis=0) - other), output - coefficients @ output
    for pinned in (None, {0: output[0] / output.sum()} if size > 1 else None):
        solution = solve(coefficients, final_output, gva.sum(), other_input_share=other, pinned=pinned)
        assert_allclose(solution.output, output, rtol=1e-7)
        assert_allclose(solution.gva, gva, rtol=1e-7)
        assert_allclose(solution.final_output, final_output, atol=1e-9 * output.sum())


@pytest.mark.parametrize(
    ("coefficients", "code", "named"),
    [
        ([[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 0.2]], "singular_matrix", ": A (1), B (1)."),
        ([[1, 1, 0], [0, 1, 0], [0, 0, 0.2]], "singular_matrix", "A (1)"),
        ([[0.1, 0, 0], [0, 1.2, 0], [0, 0, 0.2]], "unproductive_matrix", ": B (1.2)."),
        ([[0.1, 0, 0], [0, -1, 0], [0, 0, 0.2]], "unproductive_matrix", "B"),
        ([[10, 30, 1], [20, 80, 1], [1, 1, 1]], "flows_as_coefficients", "row B, column B is 80"),
        ([[0, 30, 5], [0, 0, 7], [0, 0, 0]], "flows_as_coefficients", "flows"),
    ],
)
def test_unusable_coefficients_are_refused_saying_why(coefficients, code, named):
    with pytest.raises(InputError) as caught:
        require_productive(np.array(coefficients, dtype=float), "ABC")
    assert caught.value.code == code
    assert named in caught.value.detail


def test_a_column_above_one_is_accepted_while_the_radius_is_below_one():
    coefficients = np.array([[0.1, 1.2], [0.1, 0.1]])
    require_productive(coefficients, "AB")
    assert_allclose(leontief_inverse(coefficients), np.array([[0.9, 1.2], [0.1, 0.9]]) / 0.69)


def test_demand_for_empty_sectors_alone_is_refused():
    with pytest.raises(InputError, match="no positive value added"):
        solve(np.array([[0.2, 0], [0.1, 0]]), np.array([0.0, 1.0]), pinned={1: 0})
