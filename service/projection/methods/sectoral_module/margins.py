"""From raw forecasts of A's row and column sums to a whole matrix, year by year (Dobrescu 2018, II.4 and III.1-3).

    sra* = sra·T / (2·Σsra),    sca* = sca·T / (2·Σsca)        (equations 8 and 9)

T is the forecast of Σsra + Σsca. Both sets of sums then have one total, and RAS moves last year's A to them.
"""

from collections.abc import Sequence

import numpy as np

from service.arrays import Array
from service.economy.ras import Balanced, ras
from service.errors import InputError, Notice
from service.projection.shares import ROUNDING
from service.projection.structure import Adjustments

COLUMN_CAP = 0.99

# The shares of the way from last year's sums to the forecast that are tried, until RAS can reach one.
_STEPS = (1.0, 0.5, 0.25, 0.125)


class MatrixPath:
    """Carries A forward from the last observed matrix, adding to `warnings` whatever it adjusts."""

    def __init__(self, observed: Array, codes: Sequence[str], repair: bool, warnings: list[Notice]) -> None:
        self.coefficients = observed
        self._codes, self._repair, self._warnings = codes, repair, warnings
        # Row sums, then column sums, in shape (2, n).
        self._raw = np.array([observed.sum(axis=1), observed.sum(axis=0)])
        self._filled = np.array([observed.any(axis=1), observed.any(axis=0)])
        self._total = float(self._raw.sum())
        self._caps = np.maximum(self._raw[1], COLUMN_CAP)
        self._held = np.zeros(len(codes), dtype=bool)

    @property
    def held_sectors(self) -> tuple[str, ...]:
        return tuple(self._codes[k] for k in np.flatnonzero(self._held).tolist())

    def advance(self, year: int, forecast: Array) -> Adjustments:
        """Move to `year`, given the forecast of the row sums, the column sums and their total: shape (2n + 1,)."""
        self._hold(year, forecast[:-1].reshape(2, -1), float(forecast[-1]))
        if not self._filled.any():
            return Adjustments()
        sums = self._raw.sum(axis=1)
        if min(self._total, *sums) <= ROUNDING:
            detail = f"The coefficients forecast for {year} have no positive total. Check the signs of the flows."
            raise InputError("implausible_margins", detail)
        # Equations 8 and 9 together: rows and columns each add up to half the forecast total.
        factors = self._total / 2 / sums
        targets = self._raw * factors[:, None]
        capped = self._cap(year, targets[1])
        if capped:
            factors[0] = targets[1].sum() / sums[0]
            targets[0] = self._raw[0] * factors[0]
        balanced, step = self._balance(year, targets)
        self.coefficients = balanced.matrix
        return Adjustments(
            row_factor=float(factors[0]),
            column_factor=float(factors[1]),
            margin_step=step,
            ras_iterations=balanced.iterations,
            ras_residual=balanced.residual,
            capped_sectors=capped,
        )

    def _hold(self, year: int, forecast: Array, total: float) -> None:
        """From a sector's first impossible forecast on, both of its sums keep their previous raw values."""
        # RAS cannot fill an empty row or column, so its forecast is 0 whatever its history.
        rows, columns = forecast = np.where(self._filled, forecast, 0.0)
        impossible = (rows <= ROUNDING) | (columns <= ROUNDING) | (columns >= 1 - ROUNDING)
        for k in np.flatnonzero(impossible & ~self._held).tolist():
            message = (
                f"Sector {self._codes[k]} is forecast a row sum of {rows[k]:.4g} and a column sum of {columns[k]:.4g} "
                f"in {year}. Both are held at their values of {year - 1} from then on."
            )
            self._warnings.append(Notice("margins_held", message, year, self._codes[k]))
        self._held |= impossible
        self._raw = np.where(self._held, self._raw, forecast)
        if total > ROUNDING:
            self._total = total
        elif self._filled.any():
            message = f"The total of the row and column sums is forecast at {total:.4g} in {year}, so it is held."
            self._warnings.append(Notice("total_held", message, year))

    def _cap(self, year: int, columns: Array) -> tuple[str, ...]:
        """Warn of column sums of 1 or more, and when repairing, cap them in place and give their sectors."""
        capped = []
        for k in np.flatnonzero(columns >= 1 - ROUNDING).tolist():
            code = self._codes[k]
            finding = f"Balancing gives sector {code} a column sum of {columns[k]:.4f} in {year}"
            if not self._repair:
                message = f"{finding}, which leaves it no value added."
                self._warnings.append(Notice("column_sum_above_one", message, year, code))
            elif columns[k] > self._caps[k] + ROUNDING:
                columns[k] = self._caps[k]
                capped.append(code)
                message = f"{finding}. It is capped at {columns[k]:.4f}, and the row sums are scaled to match."
                self._warnings.append(Notice("column_sum_capped", message, year, code))
        return tuple(capped)

    def _balance(self, year: int, targets: Array) -> tuple[Balanced, float]:
        """RAS from last year's matrix. Where its zeros put the targets out of reach, go part of the way."""
        start, reason = self.coefficients, ""
        for step in _STEPS:
            rows, columns = (
                targets if step == 1 else step * targets + (1 - step) * np.array([start.sum(axis=1), start.sum(axis=0)])
            )
            try:
                balanced = ras(start, rows, columns, row_names=self._codes, column_names=self._codes)
                break
            except InputError as error:
                reason = reason or error.detail
        else:
            balanced, step = Balanced(start, 0, 0.0, "ras"), 0.0
        if reason:
            message = (
                f"RAS cannot reach the sums forecast for {year}, so they move {step:.1%} of the way from {year - 1}. "
                f"The obstacle: {reason}"
            )
            self._warnings.append(Notice("margins_shortened", message, year))
        return balanced, step
