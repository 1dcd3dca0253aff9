import numpy as np
from numpy.testing import assert_allclose

from service.projection.summing import summed_band

SHARE = np.array([0.1, 0.2, 0.3, 0.4])
# Half widths of 0.03, 0.04, 0.12 and 0.05, even in logarithms.
BAND = SHARE * np.exp(np.outer([-1, 1], [0.3, 0.2, 0.4, 0.125]))
PAIRS = np.array([[1.0, 1, 0, 0], [0, 0, 1, 1]])


def half_widths(members, known=None):
    lower, upper = summed_band(SHARE, BAND, members, known)
    return members @ SHARE * np.log(upper / lower) / 2


def test_the_surer_half_of_the_economy_bounds_both():
    assert_allclose(half_widths(PAIRS), [0.05, 0.05])


def test_a_known_group_keeps_only_the_errors_that_came_later():
    cells = np.array([[0.0, 0, 1, 1], [0, 0, 0, 0]])
    assert not half_widths(PAIRS, {"known_cells": cells[:1], "known_parts": np.ones((1, 4))}).any()
    parts = np.outer([0.64, 0.36], np.ones(4))
    assert_allclose(half_widths(PAIRS, {"known_cells": cells, "known_parts": parts}), [0.03, 0.03])


def test_a_lone_sector_keeps_its_interval_and_an_empty_target_has_none():
    members = np.array([[0.0, 0, 1, 0], [1, 1, 0, 1], [0, 0, 0, 0]])
    assert summed_band(SHARE, BAND, members)[:, [0, 2]].tolist() == [[BAND[0, 2], 0], [BAND[1, 2], 0]]


def test_shares_that_cancel_get_an_even_interval():
    share = np.array([-0.1, 0.1, 0.5, 0.5])
    band = np.column_stack([[-0.13, -0.07], 0.1 * np.exp([-0.4, 0.4]), [0.3, 0.8], [0.3, 0.8]])
    assert_allclose(summed_band(share, band, PAIRS)[:, 0], [-0.05, 0.05])
