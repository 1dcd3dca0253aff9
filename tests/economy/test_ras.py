import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from service.economy.ras import ras
from service.errors import InputError
from tests.support.shared import shared_files, shared_json

seeded = settings(max_examples=150)
seeds = st.integers(0, 2**32 - 1)


def balance(matrix, rows, columns, **options):
    return ras(*(np.array(values, dtype=float) for values in (matrix, rows, columns)), **options)


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        balance(*arguments, **options)
    return caught.value


def sparse_signed(random):
    shape = random.integers(1, 9, 2)
    signs = np.where(random.random(shape) < random.choice([0, 0.2]), -1, 1)
    return signs * random.lognormal(0, 2, shape) * (random.random(shape) < random.uniform(0.3, 1))


def test_gras_matches_the_textbook_case():
    case = shared_json("reference/textbook.json")["gras"]
    result = balance(case["matrix"], case["row_sums"], case["column_sums"])
    assert result.method == "gras"
    assert_allclose(result.matrix, case["balanced"], atol=1e-5)


def test_ras_matches_ipfn():
    from ipfn.ipfn import ipfn

    random = np.random.default_rng(1)
    start, target = random.lognormal(size=(2, 9, 6))
    margins = [target.sum(axis=1), target.sum(axis=0)]
    peer = ipfn(start.copy(), margins, [[0], [1]], convergence_rate=1e-13, rate_tolerance=0).iteration()
    assert_allclose(ras(start, *margins).matrix, peer, rtol=1e-8)


@seeded
@given(seeds)
def test_known_multipliers_are_recovered_in_any_unit_and_order(seed):
    random = np.random.default_rng(seed)
    start = sparse_signed(random) * 10.0 ** random.integers(-12, 12)
    factor = np.outer(*(random.lognormal(0, 0.5, size) for size in start.shape))
    expected = np.where(start > 0, start * factor, start / factor)
    order = np.ix_(*(random.permutation(size) for size in start.shape))
    for matrix, target in ((start, expected), (start[order], expected[order])):
        untouched = matrix.copy()
        result = ras(matrix, target.sum(axis=1), target.sum(axis=0))
        assert_allclose(result.matrix, target, rtol=0, atol=1e-7 * np.abs(target).max())
        assert (np.sign(result.matrix) == np.sign(matrix)).all()
        assert (matrix == untouched).all()


@seeded
@given(seeds)
def test_margins_are_refused_exactly_when_a_linear_program_finds_no_matrix(seed):
    from scipy.optimize import linprog

    random = np.random.default_rng(seed)
    start = sparse_signed(random)
    m, n = start.shape
    other = random.integers(0, 4, (m, n)).astype(float)
    rows, columns = other.sum(axis=1), other.sum(axis=0)
    sums = np.vstack((np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n)))) * np.sign(start).ravel()
    if linprog(np.zeros(m * n), A_eq=sums, b_eq=np.concatenate((rows, columns))).success:
        balanced = ras(start, rows, columns).matrix
        assert_allclose(balanced.sum(axis=1), rows, atol=1e-8)
        assert_allclose(balanced.sum(axis=0), columns, atol=1e-8)
    else:
        assert refusal(start, rows, columns).code == "unreachable_margins"


@pytest.mark.parametrize("name", shared_files("data/detailed/*.json.gz"))
def test_real_tables_balance_to_the_margins_of_a_disturbed_copy(name):
    flows = np.array(shared_json(name)["tables"][-1]["flows"], dtype=float)
    target = flows * np.random.default_rng(2).lognormal(0, 0.5, flows.shape)
    balanced = ras(flows, target.sum(axis=1), target.sum(axis=0)).matrix
    for axis in (0, 1):
        assert_allclose(balanced.sum(axis), target.sum(axis), atol=2e-10 * target.sum(axis).max())
    assert (np.sign(balanced) == np.sign(flows)).all()


def test_margins_reachable_only_in_the_limit():
    result = balance([[1, 1], [0, 1]], [1, 1], [1, 1])
    assert_allclose(result.matrix, np.eye(2), atol=1e-9)
    assert result.iterations < 100


def test_weakly_linked_blocks():
    result = balance([[1, 1e-9], [1e-9, 1]], [1.001, 1], [1, 1.001])
    assert_allclose(result.matrix, [[1, 0.001], [0, 1]], atol=1e-9)
    assert result.iterations < 100


def test_fixed_cells_keep_their_values_even_where_the_start_is_zero():
    result = balance([[0, 1, 1], [1, 1, 1]], [5, 5], [4, 3, 3], fixed={(0, 0): 3})
    assert_allclose(result.matrix, [[3, 1, 1], [1, 2, 2]])
    assert result.matrix[0, 0] == 3


def test_fixed_cells_that_fill_a_row_up_to_rounding():
    result = balance(np.ones((2, 3)), [0.3, 3], [1.1, 1.2, 1], fixed={(0, 0): 0.1, (0, 1): 0.2})
    assert_allclose(result.matrix, [[0.1, 0.2, 0], [1, 1, 1]])


def test_zero_margins_empty_their_lines_exactly():
    result = balance([[1, 2, 0], [3, 4, 0], [0, 0, 0]], [0, 5, 0], [2, 3, 0])
    assert_allclose(result.matrix, [[0, 0, 0], [2, 3, 0], [0, 0, 0]], atol=0)


def test_totals_that_differ_are_refused_unless_rescaled():
    error = refusal(np.ones((2, 2)), [5, 5], [5.5, 5.5])
    assert error.code == "unequal_totals"
    assert "total 10 and the column sums 11" in error.detail
    result = balance(np.ones((2, 2)), [5, 5], [5.5, 5.5], rescale=True)
    assert_allclose(result.matrix, 2.5)
    assert [warning.code for warning in result.warnings] == ["margins_rescaled"]
    assert refusal(np.ones((2, 2)), [5, 5], [-1, -1], rescale=True).code == "unequal_totals"


def test_totals_may_differ_by_a_billionth():
    assert balance(np.ones((2, 2)), [5, 5], [5, 5 + 9e-9]).residual <= 1e-10
    assert refusal(np.ones((2, 2)), [5, 5], [5, 5 + 2e-8]).code == "unequal_totals"


@pytest.mark.parametrize(
    ("matrix", "rows", "columns", "options", "named"),
    [
        ([[1, 0], [0, 1]], [1, 2], [2, 1], {}, "row 1 must add up to 2 and column 1 to only 1"),
        ([[1, 1], [0, 0]], [1, 2], [2, 1], {"row_names": ["A", "B"]}, "row B must add up to 2, but all its cells"),
        ([[1, 0], [1, 0]], [1, 2], [2, 1], {}, "column 1 must add up to 1"),
        ([[1, 1], [1, 1]], [-1, 4], [2, 1], {}, "row 0 must add up to -1, but it has no negative cell"),
        ([[1, 1], [0, 1]], [0, 3], [2, 1], {}, "only in row 0, which a target of 0 empties"),
        ([[1, 1], [1, 1]], [1, 2], [2, 1], {"fixed": {(0, 0): 1.5}}, "row 0 must add up to -0.5"),
        ([[1, 0, 0, 0, 0]] * 2 + [[1] * 5] * 3, [2] * 5, [3, 1, 2, 2, 2], {}, "rows 0, 1 must add up to 4"),
    ],
)
def test_unreachable_margins_name_the_lines(matrix, rows, columns, options, named):
    error = refusal(matrix, rows, columns, **options)
    assert error.code == "unreachable_margins"
    assert named in error.detail


def test_a_blocked_half_of_a_large_matrix_is_named():
    matrix = np.kron([[1, 0], [1, 1]], np.ones((110, 110)))
    error = refusal(matrix, np.repeat([2, 1], 110), np.repeat([1, 2], 110))
    assert "and 102 more must add up to 220" in error.detail


def test_too_few_iterations_are_not_reported_as_converged():
    assert refusal([[1, 2], [3, 1]], [1, 5], [4, 2], max_iterations=1).code == "not_converged"


@pytest.mark.filterwarnings("error")
@seeded
@given(seeds)
def test_extreme_magnitudes_give_a_balanced_matrix_or_a_refusal(seed):
    random = np.random.default_rng(seed)
    start = sparse_signed(random)
    target = start * 10.0 ** random.integers(-320, 95)
    start = start * 10.0 ** random.integers(-320, 95, start.shape)
    try:
        outcome = ras(start, target.sum(axis=1), target.sum(axis=0))
    except InputError as error:
        outcome = error
    if isinstance(outcome, InputError):
        assert "nan" not in outcome.detail
    else:
        assert_allclose(outcome.matrix.sum(axis=1), target.sum(axis=1), atol=1e-9 * np.abs(target).sum())
