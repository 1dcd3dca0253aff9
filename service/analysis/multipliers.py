"""The open and the closed demand-driven model of one table, on total or domestic flows."""

from functools import cached_property

import numpy as np

from service.arrays import Array, Mask, array_record, ratio
from service.economy.leontief import leontief_inverse
from service.economy.tables import Table
from service.errors import InputError

# Nearer to 1 than this, the induced rounds would be mostly rounding error.
_MARGIN = 1e-9


@array_record
class Households:
    """The row and the column that close the model: wages per unit of output, and purchases per unit of wages (n,)."""

    wages: Array
    purchases: Array


@array_record
class Model:
    """`home_share` (n,) is the part of each product's use that is bought at home: 1 for total flows."""

    table: Table
    home_share: Array

    @cached_property
    def coefficients(self) -> Array:
        """diag(home_share)·A, of shape (n, n): every buyer of a product imports the same part of it."""
        return self.home_share[:, None] * self.table.coefficients

    @cached_property
    def leontief(self) -> Array:
        return leontief_inverse(self.coefficients)

    @cached_property
    def empty(self) -> Mask:
        return np.asarray(self.table.output == 0)

    def per_output(self, amounts: Array) -> Array:
        return ratio(amounts, self.table.output)

    def multiplier(self, per_output: Array, inverse: Array) -> Array:
        """s'L, of shape (n,), NaN for an empty sector (Eurostat manual 2008, chapter 15)."""
        return np.where(self.empty, np.nan, per_output @ inverse)

    def households(self, propensity: float | None = None) -> Households:
        """Households spend `propensity` per unit of wages, by default what the table shows, on the table's basket."""
        wages, basket = self.table.wages, self.table.household
        assert wages is not None
        assert basket is not None
        for name, amounts in (("wages", wages), ("household", basket)):
            if not amounts.sum() > 0:
                detail = f"`{name}` adds up to {amounts.sum():.6g} in {self.table.year}. Type II needs a positive sum."
                raise InputError("no_households", detail, "/type")
        scale = 1 / wages.sum() if propensity is None else propensity / basket.sum()
        return Households(self.per_output(wages), self.home_share * basket * scale)


def import_shares(table: Table) -> Array:
    """m = M / (Q + M - E), of shape (n,): exports are made at home (Miller and Blair, chapter 4).

    Without `exports`, E is 0. An empty sector's product is all imported. Re-exports can put m above 1, and negative
    imports below 0.
    """
    assert table.imports is not None
    made_for_home = table.output - (0.0 if table.exports is None else table.exports)
    use = made_for_home + table.imports
    shares = np.where(use > 0, ratio(table.imports, use), np.where(table.imports > 0, np.inf, 0.0))
    return np.where(table.output == 0, 1.0, shares)


def closed_inverse(leontief: Array, households: Households) -> Array:
    """The sectors' block of the inverse with households inside: L + Lc·w'L / (1 - w'Lc), of shape (n, n).

    It is the partitioned inverse of Miller and Blair (chapters 2 and 6), so it needs no second inversion.
    """
    spent, earned = leontief @ households.purchases, households.wages @ leontief
    returned = float(earned @ households.purchases)
    if not abs(returned) < 1 - _MARGIN:
        raise InputError(
            "unproductive_closed_model",
            f"Each unit of wages, once spent, pays {returned:.6g} in new wages, so the induced rounds never die out. "
            'Use `"flows": "domestic"`, a lower `propensity_to_consume`, or type I.',
            "/type",
        )
    return leontief + np.outer(spent / (1 - returned), earned)
