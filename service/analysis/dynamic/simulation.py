"""The dynamic model of one table, solved backward, forward and as a static model, with the warnings for each.

Sectors without output are left out of the equations, and keep an output of 0.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from service.analysis.dynamic.capital import without_negatives
from service.analysis.dynamic.demand import DemandYear
from service.analysis.dynamic.model import DynamicModel, exogenous_demand
from service.arrays import Array, beyond_rounding
from service.economy.leontief import require_productive
from service.economy.tables import Table
from service.errors import InputError, Notice, listing


class Simulation:
    """`capital` is B (n, n) without negative cells. `solve` sets the paths (years, n) and how they behave."""

    def __init__(self, base: Table, codes: Sequence[str], capital: Array) -> None:
        if not np.abs(capital).max() < 1e100:
            raise InputError("capital_out_of_range", "B overflows. Give capital and output in one unit.", "/capital")
        self._base, self._codes, self._live = base, np.array(codes), base.output != 0
        self.capital, self._cleared = without_negatives(capital)
        cells = np.ix_(self._live, self._live)
        self._model = DynamicModel(base.coefficients[cells], self.capital[cells])
        require_productive(self._model.coefficients, self._codes[self._live].tolist(), "/year")
        self.rank = self._model.rank

    def solve(self, path: Sequence[DemandYear], growth: float) -> list[Notice]:
        model, live, output = self._model, self._live, self._base.output
        final, extra = np.array([(year.final_output, year.extra_investment) for year in path]).swapaxes(0, 1)
        self.demand = exogenous_demand(final, extra, growth * self.capital @ output, growth)
        self.paths = {name: np.zeros(final.shape) for name in ("backward", "forward", "static")}
        self.paths["static"][:, live] = model.static(final[:, live])
        self.paths["backward"][:, live], self.backward = model.backward(self.demand[:, live], growth)
        self.paths["forward"][:, live], self.forward = model.forward(self.demand[:, live], output[live])
        self.balanced_rate, self.balanced_share = None, np.zeros(len(output))
        if balanced := model.balanced_growth():
            self.balanced_rate, self.balanced_share[live] = balanced
        return [*self._cleared, *self._stability_warnings(growth), *self._sector_warnings()]

    def _stability_warnings(self, growth: float) -> Iterator[Notice]:
        faults, size, rate = [], self._live.sum(), self.balanced_rate
        if not self.forward.stable:
            faults.append(f"it multiplies an error by up to {self.forward.radius:.3g} a year")
        if self.rank < size:
            faults.append(f"B has rank {self.rank} of {size}, so its pseudo-inverse does not balance every product")
        if faults:
            message = f"Do not rely on the forward solution: {', and '.join(faults)}. Use the backward one."
            yield Notice("forward_unstable", message)
        if not self.backward.stable:
            message = (
                f"Do not rely on the backward solution: it multiplies an error by up to {self.backward.radius:.3g}"
            )
            advice = "B is too large: build it with `net_of_replacement`, or from capital stocks."
            yield Notice("backward_unstable", f"{message} a year. {advice}")
        if rate is None:
            yield Notice("no_balanced_growth", "With this B the closed model has no balanced growth rate.")
        elif beyond_rounding(growth - rate, rate) >= 0:
            message = f"Growth of {growth:.2%} needs more investment than all final output, which allows {rate:.2%}."
            advice = "Do not rely on the backward solution. Lower `growth`, or check B."
            yield Notice("growth_above_balanced", f"{message} {advice}")

    def _sector_warnings(self) -> Iterator[Notice]:
        base, codes, live = self._base, self._codes, self._live
        for code in codes[~live].tolist():
            yield Notice("empty_sector", f"Sector {code} has no output in {base.year} and keeps none.", sector=code)
        if idle := codes[live & ~self.capital.any(axis=0)].tolist():
            message = f"B gives these sectors no capital, so their growth calls for no investment: {listing(idle)}."
            yield Notice("no_capital", message)
        for name, path in self.paths.items():
            if len(negative := np.argwhere(beyond_rounding(path[1:], base.output) < 0)):
                year, code = base.year + 1 + int(negative[0, 0]), str(codes[negative[0, 1]])
                message = f"The {name} solution has negative output, first for sector {code} in {year}."
                yield Notice("negative_output", message, year, code)
