"""Build a whole table around each sector's value added and output.

    [Z | F] = GRAS([A·diag(Q) | F0]),    with rows that add up to Q, and 1'Z = Q(1 - o) - GVA

A and the other inputs o are those of the table to stay close to. F0 are final uses with imports negative, and they keep
their totals. GRAS finds the nearest table with these sums (Junius and Oosterhaven 2003). Without final uses, the rows
of the flows Z add up to AQ, scaled to their total. Final output is Q - Z·1, so every identity holds.
"""

from collections.abc import Sequence
from functools import cached_property
from math import isnan
from typing import Any

import numpy as np

from service.arrays import Array, Mask, array_record, ratio
from service.economy.ras import ras_together
from service.errors import Notice
from service.projection.final_uses import FinalUses, balanced, demand_by_year, within_reach
from service.projection.shares import ROUNDING
from service.projection.structure import Adjustments, Structure, structures

# A sector keeps at least this part of its inputs per unit of output.
_FEWEST_INPUTS = 0.1


@array_record
class Technology:
    """The table to stay close to: A (n, n), the other inputs o, and output per unit of GVA."""

    coefficients: Array
    other_inputs: Array
    output: Array
    codes: Sequence[str]
    members: Array | None

    @cached_property
    def _pattern(self) -> Array:
        """A, with the economy's mean inputs for a sector that has no output, in case it is given some."""
        mean = self.coefficients @ self.output / self.output.sum()
        return np.where(self.output == 0, mean[:, None], self.coefficients)

    @cached_property
    def output_per_gva(self) -> float:
        return float(self.output.sum())

    @cached_property
    def _column_sums(self) -> Array:
        return np.asarray(self._pattern.sum(axis=0))

    @cached_property
    def _rigid(self) -> Mask:
        """Sectors that buy no inputs, so that their margin cannot change."""
        return self._column_sums <= ROUNDING

    @cached_property
    def most_margin(self) -> Array:
        """The highest value added per unit of output that a forecast may give."""
        return np.maximum(1 - self.other_inputs - self._column_sums * np.where(self._rigid, 1, _FEWEST_INPUTS), 1e-9)

    def feasible_output(self, gva_share: Array, output: Array) -> Array:
        """Output, raised where it could not carry its value added. Any leading axes are years."""
        least = gva_share / self.most_margin
        output = np.where((self.output == 0) & (output == 0), np.abs(gva_share) * self.output_per_gva, output)
        return np.where(self._rigid & (gva_share > ROUNDING), least, np.maximum(output, least))

    def complete(
        self,
        years: Sequence[int],
        gva_share: Array,
        output: Array,
        warnings: list[Notice],
        demand: tuple[FinalUses, Array] | None = None,
        **by_year: Sequence[Any],
    ) -> list[Structure]:
        """From arrays of shape (H, n). `demand` holds the final uses, and their totals over GVA (H, 7)."""
        bought = output * (1 - self.other_inputs) - gva_share
        inputs = np.where(self._rigid, self._column_sums * output, np.maximum(bought, 0))
        if (odd := (np.abs(bought - inputs) > 1e-9 * output) | ((self.output == 0) & (output > 0))).any():
            subsidised = gva_share > output + ROUNDING
            warnings += [self._notice(years[h], k, subsidised[h, k]) for h, k in np.argwhere(odd).tolist()]
        start, count = self._pattern * output[:, None], output.shape[1]
        sales = start.sum(axis=2)
        sales *= ratio(inputs.sum(axis=1), sales.sum(axis=1))[:, None]
        start *= ratio(inputs, start.sum(axis=1), 1.0)[:, None]
        if demand is None:
            flows, iterations, residuals = ras_together(start, sales, inputs)
        else:
            uses, totals = demand
            block = uses.block(uses.spread(totals), output.sum(axis=1) - inputs.sum(axis=1))
            whole, columns = np.concatenate([start, block], axis=2), np.hstack([inputs, block.sum(axis=1)])
            whole, iterations, residuals = ras_together(within_reach(whole, output), output, columns)
            flows, block = whole[..., :count], whole[..., count:]
        unbalanced = np.flatnonzero(np.isnan(residuals)).tolist()
        for h in unbalanced:
            message = f"The zeros of A keep RAS from the row targets of {years[h]}, so only its columns are scaled."
            warnings.append(Notice("rows_not_balanced", message, years[h]))
        made = [
            Adjustments(ras_iterations=steps, ras_residual=0.0 if isnan(residual) else residual)
            for steps, residual in zip(iterations, residuals.tolist(), strict=True)
        ]
        # Known values are met to the last digit, not to the tolerance of RAS.
        coefficients = flows * ratio(inputs, flows.sum(axis=1) * output)[:, None]
        other_inputs = ratio(output - gva_share, output) - coefficients.sum(axis=1)
        if demand is not None:
            final_output = output - (coefficients @ output[..., None])[..., 0]
            block = balanced(block, final_output, years, warnings) if unbalanced else block
            by_year["demand"] = demand_by_year(block, totals, final_output)
        return structures(years, coefficients, output, other_inputs, self.members, adjustments=made, **by_year)

    def _notice(self, year: int, k: int, subsidised: bool) -> Notice:
        code = self.codes[k]
        if subsidised:
            message = f"Sector {code}'s value added exceeds its output in {year}, which takes subsidies on its inputs."
            return Notice("value_added_above_output", message, year, code)
        if self.output[k] == 0:
            message = f"Sector {code} had no output before {year}. It is given the economy's mean input structure."
            return Notice("sector_opened", message, year, code)
        message = f"Sector {code}'s inputs cannot take up its output less value added in {year}; `other_inputs` does."
        return Notice("other_inputs_changed", message, year, code)
