"""Build a whole table around each sector's value added and output."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.arrays import Array, Mask, ratio
from service.economy.ras import ras
from service.errors import InputError, Notice
from service.projection.structure import Adjustments, Structure, structure

# A sector keeps at least this part of its inputs per unit of output.
_FEWEST_INPUTS = 0.1


@dataclass(frozen=True, eq=False)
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
    def _column_sums(self) -> Array:
        return np.asarray(self._pattern.sum(axis=0))

    @cached_property
    def _rigid(self) -> Mask:
        """Sectors that buy no inputs, so that their margin cannot change."""
        return self._column_sums <= 0

    @cached_property
    def most_margin(self) -> Array:
        """The highest value added per unit of output that a forecast may give."""
        return np.maximum(1 - self.other_inputs - self._column_sums * np.where(self._rigid, 1, _FEWEST_INPUTS), 1e-9)

    def feasible_output(self, gva_share: Array, output: Array) -> Array:
        """Output, raised where it could not carry its value added. Any leading axes are years."""
        least = gva_share / self.most_margin
        output = np.where((self.output == 0) & (output == 0), np.abs(gva_share) * self.output.sum(), output)
        return np.where(self._rigid & (least > 0), least, np.maximum(output, least))

    def complete(self, year: int, gva_share: Array, output: Array, warnings: list[Notice]) -> Structure:
        """Column sums of Z are Q(1 - o) - GVA. Row targets are AQ, scaled to the same total. Z follows by GRAS.

        Final output is the residual Q - Z·1, so every identity holds.
        """
        start = self._pattern * output
        bought = output * (1 - self.other_inputs) - gva_share
        inputs = np.where(self._rigid, self._column_sums * output, np.maximum(bought, 0))
        if (odd := (np.abs(bought - inputs) > 1e-9 * output) | ((self.output == 0) & (output > 0))).any():
            warnings += [self._notice(year, k) for k in np.flatnonzero(odd).tolist()]
        sales, made = start.sum(axis=1), Adjustments()
        try:
            balanced = ras(start, sales * ratio(inputs.sum(), sales.sum()), inputs)
            flows, made = (
                balanced.matrix,
                Adjustments(ras_iterations=balanced.iterations, ras_residual=balanced.residual),
            )
        except InputError:
            flows = start
            message = f"The zeros of A keep RAS from the row targets of {year}, so only its columns are scaled."
            warnings.append(Notice("rows_not_balanced", message, year))
        # Known values are met to the last digit, not to the tolerance of RAS.
        coefficients = ratio(flows * ratio(inputs, flows.sum(axis=0), 1.0), output)
        other_inputs = ratio(output - gva_share, output) - coefficients.sum(axis=0)
        return replace(structure(year, coefficients, output, other_inputs, self.members), adjustments=made)

    def _notice(self, year: int, k: int) -> Notice:
        code = self.codes[k]
        if self.output[k] == 0:
            message = f"Sector {code} had no output before {year}. It is given the economy's mean input structure."
            return Notice("sector_opened", message, year, code)
        message = f"Sector {code}'s inputs cannot take up its output less value added in {year}; `other_inputs` does."
        return Notice("other_inputs_changed", message, year, code)
