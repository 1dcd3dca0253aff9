"""Synthetic tables that lie exactly on a threshold, where 0.1 + 0.2 > 0.3 in floating point must not decide."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from service.analysis.dynamic.model import DynamicModel
from service.analysis.impact import output_effects, percent_of
from service.analysis.output_levels import OutputEquations
from service.analysis.shocks import Shock, amounts
from service.analysis.static_model import StaticModel
from service.analysis.volumes.chaining import chained_volumes, stacked_levels
from service.economy.tables import Table
from service.errors import InputError


def table(flows=((20, 60), (40, 20)), output=(100, 200), **more):
    arrays = {"flows": flows, "output": output, **more}
    return Table(year=2020, **{name: np.array(values, dtype=float) for name, values in arrays.items()})


def codes(warnings):
    return [notice.code for notice in warnings]


def test_a_shock_needs_only_a_table():
    # L = [[1.5, 0.5], [2/3, 4/3]], and sector a's final demand is 20.
    model = StaticModel(table(), "ab", domestic=False, closed=False)
    shocks = amounts([Shock("final_demand", "a", 150, "percent")], model)
    assert_allclose(output_effects(model, shocks.direct, shocks.fixed).total, [45, 20])


def test_households_that_spend_exactly_their_wages():
    model = StaticModel(table(wages=[0.3, 0], household=[0.1, 0.2]), "ab", domestic=False, closed=True)
    assert codes(model.warnings) == []


def test_a_product_that_is_exported_whole():
    exported = table([[0, 0], [0.1, 20]], [0.3, 200], exports=[0.1 + 0.2, 0], imports=[0.1, 0])
    model = StaticModel(exported, "ab", domestic=True, closed=False)
    assert codes(model.warnings) == []
    assert_allclose(model.home_share, [0, 1], atol=1e-12)


@pytest.mark.parametrize(("inputs", "output"), [((0.1, 0.2), 0.3), ((0.1, 0.7), 0.8)])
def test_inputs_that_cost_exactly_the_output(inputs, output):
    even = table([[inputs[0], 0], [inputs[1], 20]], [output, 200])
    assert codes(StaticModel(even, "ab", domestic=False, closed=False).warnings) == []
    assert np.isnan(percent_of(np.ones(2), even.gva)[0])
    value_added = stacked_levels([even, table()], [0, 1])[1]
    assert np.isnan(chained_volumes(value_added, value_added[1:], base=0)[1, 0])


def test_a_final_demand_of_exactly_nothing_is_no_base():
    model = StaticModel(table([[0.1, 0.7], [0.1, 20]], [0.8, 200]), "ab", domestic=False, closed=False)
    with pytest.raises(InputError) as refusal:
        amounts([Shock("final_demand", "a", 10, "percent")], model)
    assert refusal.value.code == "no_base_for_percent"


@pytest.mark.parametrize("shares", [(0.3, 0.6999), (0.3, 0.7001), (0.1, 0.8999), (0.2, 0.8001)])
def test_shares_that_miss_one_by_exactly_the_allowance(shares):
    equations = OutputEquations(table().coefficients, None, np.array(shares))
    assert codes(equations.warnings(equations.solve(100))) == []


@pytest.mark.parametrize("share", [0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.9])
def test_a_spectral_radius_of_exactly_one_is_not_stable(share):
    # With B = (A - I) / 2, the forward step I + B^-1 (I - A) is -I.
    coefficients = np.array([[share]])
    _, step = DynamicModel(coefficients, np.array([[round((share - 1) / 2, 2)]])).forward(np.ones((2, 1)), np.ones(1))
    assert step.radius == pytest.approx(1)
    assert not step.stable
