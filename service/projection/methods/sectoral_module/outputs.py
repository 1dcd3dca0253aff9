"""From raw forecasts of the final output shares to each sector's output, year by year (Dobrescu 2018, IV.2).

    Q = (I - A)^-1 wny / Σwny

A sector whose Q would be negative has its equation replaced by Q = q·ΣQ, where q is its previous share of output.
"""

from collections.abc import Sequence

import numpy as np

from service.arrays import Array
from service.economy.leontief import solve
from service.errors import InputError, Notice
from service.projection.shares import ROUNDING


class OutputPath:
    """Carries the output shares forward from the last table, adding to `warnings` whatever it adjusts."""

    def __init__(
        self,
        output: Array,
        final_output_share: Array,
        other_inputs: Array,
        codes: Sequence[str],
        repair: bool,
        warnings: list[Notice],
    ) -> None:
        self.output_share = output / output.sum()
        self._demand, self._other_inputs = final_output_share, other_inputs
        self._codes, self._repair, self._warnings = codes, repair, warnings
        self._empty = dict.fromkeys(np.flatnonzero(output == 0).tolist(), 0.0)

    def advance(self, year: int, coefficients: Array, forecast: Array) -> tuple[str, ...]:
        """Solve (I - A)Q = wny·NY for `year`, and give the sectors whose output was pinned instead."""
        if forecast.sum() > 1e-6:
            self._demand = forecast
        else:
            message = f"The final output shares forecast for {year} add up to {forecast.sum():.4g}, so they are held."
            self._warnings.append(Notice("shares_held", message, year))
        pinned = dict(self._empty)
        output = self._repaired(coefficients, pinned) if self._repair else self._solve(coefficients, pinned)
        if output is None:
            message = f"No positive output meets the forecasts for {year}, so every sector keeps its output share."
            self._warnings.append(Notice("output_pinned", message, year))
            return tuple(self._codes)
        for k in sorted(pinned.keys() - self._empty.keys()):
            message = (
                f"Sector {self._codes[k]} would have negative output in {year}. It keeps its {pinned[k]:.3%} of total "
                "output, and its final output is the residual."
            )
            self._warnings.append(Notice("output_pinned", message, year, self._codes[k]))
        self.output_share = output / output.sum()
        return tuple(self._codes[k] for k in sorted(pinned))

    def _solve(self, coefficients: Array, pinned: dict[int, float]) -> Array:
        return solve(coefficients, self._demand, other_input_share=self._other_inputs, pinned=pinned).output

    def _repaired(self, coefficients: Array, pinned: dict[int, float]) -> Array | None:
        """Add sectors with negative output to `pinned` until there are none; None if no such solution exists."""
        while len(pinned) < len(self._codes):
            try:
                output = self._solve(coefficients, pinned)
            except InputError:
                return None
            negative = np.flatnonzero(output < -ROUNDING).tolist()
            if not negative:
                return np.where(output > ROUNDING, output, 0.0)
            if not pinned.keys().isdisjoint(negative):
                return None
            pinned.update({k: float(self.output_share[k]) for k in negative})
        return None
