"""The signals behind a change in a sector's log share. `constants.json` holds the weight of each.

None names a sector, a country or a year, and none depends on the currency unit.
"""

from functools import cached_property

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import FINAL_USES, Dataset
from service.projection.methods.auto import constants as tuned
from service.projection.methods.auto.exposures import EXPORTS, GFCF, GOVERNMENT, IMPORTS, TOTALS, Exposures
from service.projection.shares import NOISY, USUAL_ELASTICITY, Path, ShareHistory, trend_years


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
    def _margin(self) -> Array:
        last = self.dataset.tables[-1]
        return np.clip(ratio(last.gva, last.output), 0, 1)

    @cached_property
    def _inputs(self) -> Array:
        return np.clip(self.dataset.tables[-1].coefficients, 0, 1)

    def _lasting(self, signal: Array) -> Array:
        """A yearly rate over the horizon. It slows, but never stops. Shape (H, n)."""
        return np.outer(trend_years(self.ahead), signal)

    def _closing(self, gap: Array) -> Array:
        """A gap that closes quickly at first, and then no further. Shape (H, n)."""
        return np.outer(tuned.GAP_MULTIPLE * (1 - tuned.GAP_LEFT**self.ahead), gap)

    def _passing(self, blip: Array) -> Array:
        """A blip that is mostly over within a year. Shape (H, n)."""
        return np.outer(1 - tuned.BLIP_LEFT**self.ahead, blip)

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
        output, own, calm, customers = self.history.output, self._unexplained, self.history.gva.calm, self._customers
        totals, exposure = self.exposures.path, self.exposures.by_total[-1]
        margin = self.history.gva.less(output.changes).above_mean(tuned.MARGIN_YEARS)
        return {
            "trend/own": self._lasting(own.drift * calm),
            "trend/output": self._lasting(output.drift * calm),
            "trend/customers": self._lasting(customers @ output.drift),
            "trend/government": self._lasting(exposure[GOVERNMENT] * totals.drift[GOVERNMENT]),
            "trend/exports": self._lasting(exposure[EXPORTS] * totals.drift[EXPORTS]),
            "trend/public_services": self._lasting(exposure[GOVERNMENT]),
            # These tell goods from services, which only tables with trade show well enough.
            "trend/imported": self._lasting(self.exposures.import_share),
            "trend/own_inputs": self._lasting(self._inputs.diagonal() * bool(self.exposures.held)),
            "cycle/rebound": self._passing(own.latest),
            "cycle/momentum": self._passing(own.latest * calm),
            "cycle/above_trend": self._closing(own.above_trend),
            "cycle/calm_above_trend": self._closing(own.above_trend * calm),
            "cycle/customers": self._closing(customers @ output.latest),
            "cycle/investment_gap": self._reverting(GFCF),
            "cycle/government_gap": self._reverting(GOVERNMENT),
            "cycle/exports_gap": self._reverting(EXPORTS),
            "cycle/investment_momentum": self._closing(exposure[GFCF] * totals.latest[GFCF]),
            "cycle/imports_momentum": self._closing(exposure[IMPORTS] * totals.latest[IMPORTS]),
            "cycle/inventories": self._closing(self.exposures.excess_inventories),
            "margins/own": self._passing(margin),
            "margins/customers": self._closing(customers @ margin),
        }

    @cached_property
    def gva_responses(self) -> dict[str, Array]:
        """The response of value added to z, the change in each national total. Each has shape (6, n)."""
        exposure, variance = self.exposures.by_total[-1], self.history.gva.variance
        years = len(self.history.gva.gaps)
        volatility = np.sqrt(years * variance + tuned.VOLATILITY_PRIOR_YEARS * NOISY**2)
        volatility = np.clip(volatility / (self._weights @ volatility), *tuned.VOLATILITY_RANGE)
        exporting = exposure[EXPORTS] - self._weights @ exposure[EXPORTS]
        responses = {f"{name}/exposure": exposure[k] for k, name in enumerate(FINAL_USES)} | {
            "household/investment_goods": exposure[GFCF],
            "government/own_sensitivity": self._own_sensitivity(GOVERNMENT),
            "government/exporters": self.exposures.direct_exports,
            "gfcf/specialists": exposure[GFCF].clip(0, 1) ** 2,
            "gfcf/own_sensitivity": self._own_sensitivity(GFCF),
            "exports/volatile": exporting * volatility,
            "imports/own_sensitivity": self._own_sensitivity(IMPORTS),
            "imports/public_services": exposure[GOVERNMENT],
            "imports/volatile": self._import_competition * volatility,
            "imports/competing": self._import_competition * self._margin,
        }
        unit = np.eye(len(TOTALS))
        return {name: np.outer(unit[TOTALS.index(name.split("/")[0])], row) for name, row in responses.items()}

    @cached_property
    def _unexplained(self) -> Path:
        """Past changes in value added that the exposures do not account for."""
        pull = self.exposures.path.changes * tuned.USUAL_PULL
        explained = np.einsum("tk,tkn->tn", pull, self.exposures.by_total[:-1])
        explained -= (explained * self.history.gva_share[:-1]).sum(axis=1, keepdims=True)
        return self.history.gva.less(explained)

    def _own_sensitivity(self, total: int) -> Array:
        """A ridge regression of each sector's unexplained shocks on those of one total. Shape (n,)."""
        if len(shocks := self.exposures.path.shocks[:, total]) <= 2:
            return np.zeros(len(self.dataset.codes))
        shocks = shocks - shocks.mean()
        # The floor keeps a total that has hardly moved from claiming a huge effect.
        penalty = tuned.SENSITIVITY_PRIOR_YEARS * max(shocks.var(), tuned.LEAST_SHOCK**2)
        return np.asarray(shocks @ self._unexplained.shocks / (shocks @ shocks + penalty))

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
            "trend/calm": self._lasting(output.drift * self.history.gva.calm),
            "trend/suppliers": self._lasting(gva.drift @ self._inputs),
            "trend/imported_inputs": self._lasting(exposure[IMPORTS]),
            "cycle/government_gap": self._reverting(GOVERNMENT),
            "cycle/exports_gap": self._reverting(EXPORTS),
            "cycle/momentum": self._closing(output.above_trend * self.history.gva.calm),
            "margins/above_mean": self._closing(gva.less(output.changes).above_mean(tuned.MARGIN_YEARS)),
        }
