"""Each sector's output from the shares of final output and the economy's value added (Dobrescu 2013).

    (I - A)Q = s·NY,    Σ (1 - Σᵢ A[i, j] - o[j])·Q[j] = GVA

A holds the input coefficients, Q is output, s the shares of final output NY, and o the other inputs per unit of output.
The first equation fixes the proportions of Q, and the second its level.
"""

import numpy as np

from service.analysis.matrix_checks import check_total_line, negative_cells
from service.arrays import Array, beyond_rounding, ratio
from service.economy.leontief import Solution, require_productive, solve
from service.economy.tables import Table
from service.errors import InputError, Notice

# Shares printed to six decimals miss 1 by less than this.
_ROUNDING = 1e-4
_FINDINGS = {
    "empty_sector": (
        "has no output in the table and keeps none. Its share is not used: its final output is what others import."
    ),
    "negative_output": (
        "gets a negative output, because its negative final output exceeds what the other sectors buy from it."
    ),
    "negative_value_added": "gets a negative value added, because its inputs cost more than its output.",
}


class OutputEquations:
    """For a table with its `codes`, or for a bare A (n, n). `shares` is s (n,)."""

    def __init__(self, given: Table | Array, codes: tuple[str, ...] | None, shares: Array) -> None:
        self.codes, self._shares, self._warnings = codes, shares, _check_shares(shares)
        self.names = codes or tuple(f"position {position}" for position in range(len(shares)))
        if isinstance(given, Table):
            self.coefficients, self.pointer = given.coefficients, "/year"
            self._other, self._empty = ratio(given.other_inputs, given.output), np.flatnonzero(given.output == 0)
        else:
            self.coefficients, self.pointer = given, "/coefficients"
            self._other, self._empty = np.zeros(len(shares)), np.array([], dtype=np.intp)
            self._warnings += check_total_line(given, shares, "Row", self.pointer)

    def solve(self, gva: float) -> Solution:
        require_productive(self.coefficients, self.names, self.pointer)
        pinned = dict.fromkeys(self._empty.tolist(), 0.0)
        return solve(self.coefficients, self._shares, gva, other_input_share=self._other, pinned=pinned)

    def warnings(self, solution: Solution) -> list[Notice]:
        output = beyond_rounding(solution.output, np.abs(solution.output).max())
        losing = (beyond_rounding(solution.gva, output) < 0) & (output > 0)
        found = [*self._warnings, *negative_cells(self.coefficients, self.codes, "They were used as they are.")]
        subject, sectors = "Sector" if self.codes else "The sector at", map(np.flatnonzero, (output < 0, losing))
        for (code, what), positions in zip(_FINDINGS.items(), (self._empty, *sectors), strict=True):
            for name in (self.names[j] for j in positions):
                found.append(Notice(code, f"{subject} {name} {what}", sector=name if self.codes else None))
        return found


def _check_shares(shares: Array) -> list[Notice]:
    total = shares.sum()
    said = f"The final output shares add up to {total:.6g}"
    if total <= 1e-9 * np.abs(shares).sum():
        raise InputError("invalid_shares", f"{said}. Send shares that add up to 1.", "/final_output_share")
    off = beyond_rounding(abs(total - 1) - _ROUNDING, 1) > 0
    return [Notice("shares_normalized", f"{said}, and were divided by that.")] if off else []
