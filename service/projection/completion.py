"""Build a whole table around each sector's value added and output.

    1'Z = Q(1 - o) - GVA,    Z·1 ∝ AQ,    Z = GRAS(A·diag(Q))

A and the other inputs o are those of the table to stay close to. The flows Z are the nearest to it that have these
sums (Junius and Oosterhaven 2003), and final output is the residual Q - Z·1.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from service.arrays import Array, Mask, array_record, ratio
from service.economy.ras import TOLERANCE, ras
from service.economy.scaling import sweep_together
from service.errors import InputError, Notice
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
    def _output_per_gva(self) -> float:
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
        output = np.where((self.output == 0) & (output == 0), np.abs(gva_share) * self._output_per_gva, output)
        return np.where(self._rigid & (gva_share > ROUNDING), least, np.maximum(output, least))

    def feasible_unless_known(self, gva_share: Array, output: Array, known_output: Array) -> Array:
        """`feasible_output`, but where `known_output` is not NaN the output stays as it is."""
        return np.where(np.isnan(known_output), self.feasible_output(gva_share, output), output)

    def complete(
        self, years: Sequence[int], gva_share: Array, output: Array, warnings: list[Notice], **by_year: Sequence[Any]
    ) -> list[Structure]:
        """Column sums of Z are Q(1 - o) - GVA. Row targets are AQ, scaled to the same total. Z follows by GRAS.

        Final output is the residual Q - Z·1, so every identity holds. The arrays have shape (H, n).
        """
        bought = output * (1 - self.other_inputs) - gva_share
        inputs = np.where(self._rigid, self._column_sums * output, np.maximum(bought, 0))
        if (odd := (np.abs(bought - inputs) > 1e-9 * output) | ((self.output == 0) & (output > 0))).any():
            warnings += [
                self._notice(years[h], k, gva_share[h, k] > output[h, k] + ROUNDING)
                for h, k in np.argwhere(odd).tolist()
            ]
        start = self._pattern * output[:, None]
        sales = start.sum(axis=2)
        sales *= ratio(inputs.sum(axis=1), sales.sum(axis=1))[:, None]
        flows, sweeps, residuals = sweep_together(start, sales, inputs, TOLERANCE)
        made = [Adjustments(ras_iterations=sweeps, ras_residual=residual) for residual in residuals.tolist()]
        for h in np.flatnonzero(~(residuals <= TOLERANCE)).tolist():
            flows[h], made[h] = _balanced(years[h], start[h], sales[h], inputs[h], warnings)
        # Known values are met to the last digit, not to the tolerance of RAS.
        flows *= ratio(inputs, flows.sum(axis=1) * output)[:, None]
        other_inputs = ratio(output - gva_share, output) - flows.sum(axis=1)
        return structures(years, flows, output, other_inputs, self.members, **{"adjustments": made, **by_year})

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


def _balanced(
    year: int, start: Array, sales: Array, inputs: Array, warnings: list[Notice]
) -> tuple[Array, Adjustments]:
    try:
        balanced = ras(start, sales, inputs)
    except InputError:
        message = f"The zeros of A keep RAS from the row targets of {year}, so only its columns are scaled."
        warnings.append(Notice("rows_not_balanced", message, year))
        return start, Adjustments()
    return balanced.matrix, Adjustments(ras_iterations=balanced.iterations, ras_residual=balanced.residual)
