"""The signals behind a change in a sector's log share. `constants.json` holds the weight of each.

None names a sector, a country or a year, and none depends on the currency unit.
"""

from functools import cached_property

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import FINAL_USES, Dataset
from service.projection.methods.auto import constants as tuned
from service.projection.methods.auto.exposures import EXPORTS, GFCF, GOVERNMENT, HOUSEHOLD, IMPORTS, TOTALS, Exposures
from service.projection.shares import USUAL_ELASTICITY, ShareHistory

_SENSITIVE_TO = [HOUSEHOLD, GOVERNMENT, GFCF, EXPORTS, IMPORTS]


def saturated(change: Array) -> Array:
    """Output follows a small change in value added; a large one is mostly a change in the margin."""
    return np.asarray(tuned.SATURATION * np.tanh(change / tuned.SATURATION))


@array_record
class Drivers:
    """Names are `<cause>/<signal>`. Each signal is centred by its user, so that it moves shares and not their sum."""

    dataset: Dataset
    ahead: Array

    @cached_property
    def history(self) -> ShareHistory:
        return ShareHistory.of(self.dataset)

    @cached_property
    def exposures(self) -> Exposures:
        return Exposures.of(self.dataset, self.history.total_gva, self.history.gva.gaps)

    @cached_property
    def _calm(self) -> Array:
        # A short history has not shown a sector to be calm.
        years = len(self.history.gva.gaps)
        return np.asarray(1 / (1 + (years * self.history.gva.variance / tuned.NOISY**2 + 1) / (years + 1)))

    @cached_property
    def _margin(self) -> Array:
        last = self.dataset.tables[-1]
        return np.clip(ratio(last.gva, last.output), 0, 1)

    @cached_property
    def _inputs(self) -> Array:
        return np.clip(self.dataset.tables[-1].coefficients, 0, 1)

    def _lasting(self, signal: Array) -> Array:
        """A yearly rate over the horizon. It was fitted on four years, and fades after them. Shape (H, n)."""
        beyond = np.maximum(self.ahead - tuned.TREND_YEARS, 0)
        return np.outer(self.ahead - beyond + (1 - tuned.TREND_FADING**beyond) / (1 / tuned.TREND_FADING - 1), signal)

    def _closing(self, gap: Array) -> Array:
        """A gap that closes quickly at first, and then no further. Shape (H, n)."""
        return np.outer(tuned.GAP_MULTIPLE * (1 - tuned.GAP_LEFT**self.ahead), gap)

    @cached_property
    def _customers(self) -> Array:
        """Row i has the part of sector i's output that each sector buys."""
        last = self.dataset.tables[-1]
        sales = np.maximum(last.flows, 0)
        return ratio(sales, np.maximum(last.output, sales.sum(axis=1))[:, None])

    @cached_property
    def _weights(self) -> Array:
        return np.asarray(np.maximum(self.history.gva_share[-1], 0))

    @cached_property
    def _import_competition(self) -> Array:
        """How much more than the mean sector each competes with imports."""
        exposure = self.exposures.by_total[-1, IMPORTS]
        return np.asarray(exposure - self._weights @ exposure)

    def _reverting(self, total: int) -> Array:
        """Exposure to a total, times how far that stands above its mean."""
        return self._closing(self.exposures.by_total[-1, total] * self.exposures.path.above_mean()[total])

    @cached_property
    def gva_history(self) -> dict[str, Array]:
        """What the past says of value added. Each has shape (H, n)."""
        gva, output, customers = self.history.gva, self.history.output, self._customers
        margin, totals, exposure = gva.less(output.changes), self.exposures.path, self.exposures.by_total[-1]
        return {
            "trend/own": self._lasting(gva.drift * self._calm),
            "trend/customers": self._lasting(customers @ gva.drift),
            "trend/exports": self._lasting(exposure[EXPORTS] * totals.drift[EXPORTS]),
            "trend/public_services": self._lasting(exposure[GOVERNMENT]),
            "cycle/rebound": self._closing(gva.latest),
            "cycle/momentum": self._closing(gva.latest * self._calm),
            "cycle/customers": self._closing(customers @ output.above_trend),
            "cycle/investment_gap": self._reverting(GFCF),
            "cycle/government_gap": self._reverting(GOVERNMENT),
            "cycle/exports_gap": self._reverting(EXPORTS),
            "cycle/imports_gap": self._reverting(IMPORTS),
            "cycle/investment_momentum": self._closing(exposure[GFCF] * totals.latest[GFCF]),
            "cycle/imports_momentum": self._closing(exposure[IMPORTS] * totals.latest[IMPORTS]),
            "cycle/inventories": self._closing(self.exposures.excess_inventories),
            "margins/above_mean": self._closing(margin.above_mean(tuned.MARGIN_YEARS)),
            "margins/above_trend": self._closing(margin.above_trend),
        }

    @cached_property
    def gva_responses(self) -> dict[str, Array]:
        """The response of value added to z, the change in each national total. Each has shape (6, n)."""
        exposure, unit = self.exposures.by_total[-1], np.eye(len(TOTALS))
        volatility = np.sqrt(self.history.gva.variance)
        relative_volatility = np.clip(ratio(volatility, self._weights @ volatility, 1.0), *tuned.VOLATILITY_RANGE)
        exposed = {f"{name}/exposure": np.outer(unit[k], exposure[k]) for k, name in enumerate(FINAL_USES)}
        return exposed | {
            "totals/own_sensitivity": self._own_sensitivity(_SENSITIVE_TO),
            "government/own_sensitivity": self._own_sensitivity([GOVERNMENT]),
            "government/exporters": np.outer(unit[GOVERNMENT], self.exposures.direct_exports),
            "exports/suppliers": np.outer(unit[EXPORTS], self._customers.sum(axis=1) * exposure[EXPORTS].any()),
            "imports/exporters": np.outer(unit[IMPORTS], exposure[EXPORTS]),
            "imports/volatile": np.outer(unit[IMPORTS], self._import_competition * relative_volatility),
            "imports/competing": np.outer(unit[IMPORTS], self._import_competition * self._margin),
            "imports/margin": np.outer(unit[IMPORTS], self._margin),
        }

    @cached_property
    def _unexplained(self) -> Array:
        """Past shocks to value added that the exposures do not account for. Shape (T - 1, n)."""
        explained = np.einsum(
            "tk,tkn->tn", self.exposures.path.changes * tuned.USUAL_PULL, self.exposures.by_total[:-1]
        )
        explained -= (explained * self.history.gva_share[:-1]).sum(axis=1, keepdims=True)
        return self.history.gva.less(explained).shocks

    def _own_sensitivity(self, totals: list[int]) -> Array:
        """A ridge regression of each sector's unexplained shocks on those of `totals`. Shape (6, n)."""
        response = np.zeros((len(TOTALS), len(self.dataset.codes)))
        if len(shocks := self.exposures.path.shocks[:, totals]) > 2:
            shocks = shocks - shocks.mean(axis=0)
            # The floor keeps a total that has hardly moved from claiming a huge effect.
            penalty = tuned.SENSITIVITY_PRIOR_YEARS * np.diag(np.maximum(shocks.var(axis=0), tuned.LEAST_SHOCK**2))
            response[totals] = np.linalg.solve(shocks.T @ shocks + penalty, shocks.T @ self._unexplained)
        return response

    @cached_property
    def output_elasticities(self) -> dict[str, Array]:
        """The response of a sector's output to its own value added. Each has shape (n,)."""
        gva, output = self.history.gva, self.history.output
        prior = tuned.ELASTICITY_PRIOR_YEARS * gva.variance + 1e-8
        own = ((gva.shocks * output.shocks).sum(axis=0) + USUAL_ELASTICITY * prior) / (
            (gva.shocks**2).sum(axis=0) + prior
        )
        return {
            "value_added/own": np.clip(own, *tuned.ELASTICITY_RANGE),
            "value_added/margin": self._margin,
            "value_added/investment": self.exposures.by_total[-1, GFCF],
        }

    @cached_property
    def output_spillovers(self) -> dict[str, Array]:
        """The response of sector j's output to sector i's value added. Each has shape (n, n)."""
        inputs, gva = self._inputs, self.history.gva
        inputs = inputs / np.maximum(inputs.sum(axis=0) / tuned.MOST_INPUTS, 1)
        # Suppliers that gain share have mostly raised prices, which their customers' output passes on.
        suppliers = np.linalg.solve((np.eye(len(inputs)) - inputs).T, (inputs - np.diag(inputs.diagonal())).T).T
        # What output did in past years when value added moved in a like pattern: a kernel ridge regression.
        weighted = gva.shocks * self._weights
        kernel, rest = weighted @ gva.shocks.T, self.history.output.less(USUAL_ELASTICITY * gva.changes).shocks
        years = max(len(kernel), 1)
        kernel += (tuned.PRECEDENT_PRIOR_YEARS * kernel.trace() / years + tuned.LEAST_SHOCK**2) * np.eye(len(kernel))
        precedents = weighted.T @ np.linalg.solve(kernel, rest - rest.sum(axis=0) / years)
        # When the sectors that compete with imports move together, so do world prices or the exchange rate.
        competing = self._weights * self._import_competition
        tradables = np.outer(competing / (competing @ self._import_competition + 1e-4), self._import_competition)
        return {
            "other_sectors/suppliers": suppliers,
            "other_sectors/precedents": precedents,
            "other_sectors/tradables": tradables,
        }

    @cached_property
    def output_history(self) -> dict[str, Array]:
        """What the past says of output, given value added. Each has shape (H, n)."""
        gva, output, exposure = self.history.gva, self.history.output, self.exposures.by_total[-1]
        return {
            "trend/own": self._lasting(output.slope),
            "trend/calm": self._lasting(output.drift * self._calm),
            "trend/suppliers": self._lasting(gva.drift @ self._inputs),
            "trend/imported_inputs": self._lasting(exposure[IMPORTS]),
            "cycle/government_gap": self._reverting(GOVERNMENT),
            "cycle/exports_gap": self._reverting(EXPORTS),
            "cycle/momentum": self._closing(output.above_trend * self._calm),
            "margins/above_mean": self._closing(gva.less(output.changes).above_mean(tuned.MARGIN_YEARS)),
        }
