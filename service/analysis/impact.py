"""The effects of shocks: on output by the mixed model, and on prices by the cost-push model."""

from typing import Self

import numpy as np

from service.analysis.multipliers import Households, Model, closed_inverse
from service.arrays import Array, Mask, array_record, ratio
from service.economy.leontief import leontief_inverse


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


def held_coefficients(model: Model, fixed: Mask) -> Array:
    """A (n, n) without the rows of the `fixed` sectors, whose output does not answer to demand."""
    return np.where(fixed[:, None], 0.0, model.coefficients)


def output_effects(model: Model, direct: Array, fixed: Mask, households: Households | None) -> Effects:
    """ΔQ = AΔQ + `direct`, except that ΔQ = `direct` where `fixed` (Miller and Blair, chapter 13: mixed models)."""
    inverse = leontief_inverse(held_coefficients(model, fixed)) if fixed.any() else model.leontief
    opened, induced = inverse @ direct, None
    if households is not None:
        held = Households(households.wages, np.where(fixed, 0.0, households.purchases))
        induced = np.where(fixed, 0.0, closed_inverse(inverse, held) @ direct - opened)
    return Effects(direct, np.where(fixed, 0.0, opened - direct), induced)


def implied_demand(model: Model, change: Array, households: Households | None) -> Array:
    """ΔQ - AΔQ, less what households buy from their new wages. Shape (n,)."""
    induced = 0.0 if households is None else households.purchases * (households.wages @ change)
    return np.asarray(change - model.coefficients @ change - induced)


def price_effects(model: Model, unit_cost: Array, households: Households | None) -> Effects:
    """Δp' = Δv'L from prices of 1 (Miller and Blair, chapter 2). With `households`, wages follow their prices."""
    opened = unit_cost @ model.leontief
    induced = None if households is None else unit_cost @ closed_inverse(model.leontief, households) - opened
    return Effects(unit_cost, opened - unit_cost, induced)


def final_demand(model: Model, use: str | None, *, domestic: bool) -> Array:
    """What a percent of final demand is taken of: all final uses or one `use`, less net taxes. Shape (n,).

    Final output is net of imports, and negative for a product that is mostly imported, so on total flows imports are
    added back. On domestic flows only the part made at home counts.
    """
    table = model.table
    gross = table.final_output + (0.0 if table.imports is None else table.imports)
    if use is None:
        return np.asarray(table.output - model.coefficients @ table.output) if domestic else gross
    taxed = gross + (0.0 if table.net_taxes is None else table.net_taxes)
    untaxed = np.where((gross > 0) & (taxed > 0), ratio(gross, taxed), 1.0)
    amounts = table.arrays()[use] * untaxed
    if not domestic:
        return amounts
    return np.minimum(amounts, table.output) if use == "exports" else amounts * model.home_share
