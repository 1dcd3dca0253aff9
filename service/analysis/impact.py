"""The effects of shocks on output and on prices (Miller and Blair, chapters 2 and 13).

    ΔQ = AΔQ + Δf        the mixed model: a sector whose ΔQ is fixed drops its own equation
    Δp' = Δv'L           the cost-push model, from prices of 1

Q is output, f final demand, A the input coefficients and L = (I - A)^-1. p holds prices, and v costs per unit of
output. Value added, wages and satellites move in proportion to their sector's output.
"""

from typing import Self

import numpy as np

from service.analysis.static_model import Households, StaticModel, closed_inverse
from service.arrays import Array, Mask, array_record, beyond_rounding, ratio
from service.economy.leontief import leontief_inverse, require_productive

_ROUNDING = 1e-9


@array_record
class Effects:
    """By sector, each (n,): the shock itself, the supply chain's rounds, and households' rounds in a closed model."""

    direct: Array
    indirect: Array
    induced: Array | None

    @property
    def total(self) -> Array:
        return self.direct + self.indirect + (0.0 if self.induced is None else self.induced)

    def times(self, factor: Array | float) -> Self:
        induced = None if self.induced is None else self.induced * factor
        return type(self)(self.direct * factor, self.indirect * factor, induced)


def output_effects(model: StaticModel, direct: Array, fixed: Mask, pointer: str = "/shocks") -> Effects:
    """ΔQ = AΔQ + `direct`, except that ΔQ = `direct` where `fixed`. Both are (n,)."""
    if fixed.any():
        # A fixed output does not answer to demand, so its row leaves A.
        held = np.where(fixed[:, None], 0.0, model.coefficients)
        require_productive(held, model.codes, pointer)
    inverse = leontief_inverse(held) if fixed.any() else model.leontief
    opened, induced = inverse @ direct, None
    if model.households is not None:
        households = Households(model.households.wages, np.where(fixed, 0.0, model.households.purchases))
        induced = np.where(fixed, 0.0, closed_inverse(inverse, households) @ direct - opened)
    effects = Effects(direct, np.where(fixed, 0.0, opened - direct), induced)
    below = ~model.empty & (effects.total < -model.table.output * (1 + _ROUNDING))
    model.warn_of(below, "negative_output", "The shocks take away more than all output, which no economy can do.")
    return effects


def implied_demand(model: StaticModel, change: Array) -> Array:
    """ΔQ - AΔQ, less what households buy from their new wages. Shape (n,)."""
    induced = 0.0 if model.households is None else model.households.purchases * (model.households.wages @ change)
    return np.asarray(change - model.coefficients @ change - induced)


def price_effects(model: StaticModel, cost: Array) -> Effects:
    """100·Δp, in percent, from a change in `cost` (n,). In a closed model, wages follow the prices households pay."""
    unit_cost, induced = model.per_output(cost), None
    opened = unit_cost @ model.leontief
    if model.households is not None:
        induced = unit_cost @ closed_inverse(model.leontief, model.households_spending(1.0)) - opened
    effects = Effects(unit_cost, opened - unit_cost, induced).times(100)
    model.warn("volumes_fixed", "Cost shocks move prices only. Output, value added and satellites do not respond.")
    model.warn_of(effects.total < -100 * (1 + _ROUNDING), "negative_price", "The shocks take prices below 0.")
    return effects


def consumer_price_effects(model: StaticModel, prices: Effects) -> Effects | None:
    """Each product's part of the change in the price of households' basket, if the table has one."""
    basket = model.table.household
    return prices.times(model.home_share * basket / basket.sum()) if basket is not None and basket.sum() > 0 else None


def percent_of(change: Array, level: Array) -> Array:
    """100·change / level, NaN where the level is not positive."""
    return 100 * ratio(change, np.maximum(beyond_rounding(level, np.abs(level).max()), 0), np.nan)
