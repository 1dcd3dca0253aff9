"""Synthetic tables that lie exactly on a threshold in theory get one answer, however they are rounded or ordered."""

import numpy as np
import pytest

from service.economy.checks import check_dataset
from service.economy.leontief import leontief_inverse, require_productive, solve
from service.economy.ras import ras
from service.economy.tables import Dataset, Sector, Table
from service.errors import InputError
from tests.support.rounding import UNITS, nudged

# Every row and column adds up to 1.
CLOSED = np.array([[0.1, 0.2, 0.7], [0.6, 0.3, 0.1], [0.3, 0.5, 0.2]])
SEEDS = range(20)


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return caught.value


def test_sectors_that_use_up_their_output_have_no_value_added_and_no_final_output():
    for seed in SEEDS:
        unit, order = UNITS[seed % 3], np.random.default_rng(seed).permutation(3)
        table = Table(2020, nudged(unit * CLOSED[np.ix_(order, order)], seed), np.full(3, unit))
        assert not np.any([table.gva, table.final_output, table.other_inputs])
        notices = check_dataset(Dataset("closed", None, tuple(map(Sector, "abc")), (table,)))
        assert [notice.code for notice in notices] == ["inputs_exceed_output"]


def test_columns_that_add_up_to_one_are_singular():
    for seed in SEEDS:
        assert refusal(leontief_inverse, nudged(CLOSED, seed)).code == "singular_matrix"
        assert refusal(require_productive, nudged(np.eye(3), seed), "abc").code == "singular_matrix"


@pytest.mark.parametrize("link", [0.0, 0.1])
def test_a_repeated_root_of_one_is_singular(link):
    for seed in SEEDS:
        blocks = np.block([[CLOSED, link * CLOSED], [0 * CLOSED, CLOSED.T]])
        order = np.random.default_rng(seed).permutation(6)
        error = refusal(require_productive, nudged(blocks[np.ix_(order, order)], seed), np.array([*"abcdef"])[order])
        assert error.code == "singular_matrix"
        assert all(f"{code} (1)" in error.detail for code in ("abc" if link else "abcdef"))


def test_other_inputs_that_take_all_that_is_left_leave_no_value_added():
    for seed in SEEDS:
        assert refusal(solve, nudged(0.6 * CLOSED, seed), np.ones(3), other_input_share=0.4).code == "no_value_added"


def test_a_product_that_is_wholly_imported_has_an_output_of_exactly_zero():
    output = np.array([0.7, 0.0, 0.3])
    for seed in SEEDS:
        assert solve(nudged(0.6 * CLOSED, seed), output - 0.6 * CLOSED @ output).output[1] == 0


def test_margins_are_not_rescaled_to_a_total_of_zero():
    for seed in SEEDS:
        rows = nudged(np.array([0.1, 0.2, -0.3]), seed)
        assert refusal(ras, CLOSED - 0.25, rows, np.ones(3), rescale=True).code == "unequal_totals"
