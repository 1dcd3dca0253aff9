"""The four-step search for a prior that forecasts well out of sample.

    U = root mean square error of the model / root mean square error of no change

Step 1 scores autoregressions of each order as a benchmark. Step 2 chooses the cross weight, the tightness and the
decay, step 3 the symmetry, and step 4 the coefficients' drift. Each takes the lowest mean of Theil's U over the series
and horizons; of candidates that tie, the first.

Source: sections 2.2 and 3.2 of the paper.
"""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from service.arrays import Array, Progress, first_least, ratio
from service.errors import InputError
from service.forecasting.bvar.model import ScaledHistory, VectorAutoregression
from service.forecasting.bvar.prior import Prior

MOST_BENCHMARK_LAGS = 12
_DECAYS = [("harmonic", 0.5), ("harmonic", 1.0), ("harmonic", 2.0), *(("geometric", rate) for rate in (0.8, 0.5, 0.2))]
_GRIDS: list[tuple[int, str, list[dict[str, Any]]]] = [
    (2, "cross_weight", [{"cross_weight": value} for value in (0.0, 0.05, 0.1, 0.25, 0.5, 1.0)]),
    (2, "tightness", [{"tightness": value} for value in (0.02, 0.05, 0.1, 0.15, 0.3, 0.5, 1.0)]),
    (2, "decay", [{"decay_form": form, "decay": value} for form, value in _DECAYS]),
    (3, "symmetry", [{"symmetry": value} for value in (1.0, 0.8, 0.5, 0.2, 0.0)]),
    (4, "coefficient_drift", [{"coefficient_drift": value} for value in (0.0, 1e-7, 1e-5, 1e-3)]),
]


@dataclass(frozen=True)
class Search:
    """Forecasts the last `periods` from every origin among them, refitting each time, and judges them at `horizons`.

    `held` names the hyperparameters that are not searched, and `start` is the prior that the search sets out from.
    """

    periods: int
    horizons: Sequence[int]
    held: Collection[str]
    start: Prior

    def trials(self) -> list[tuple[int, str, list[dict[str, Any]]]]:
        """The step, the hyperparameter and its candidates, in the paper's order."""
        forms = {self.start.decay_form} if "decay_form" in self.held else {"harmonic", "geometric"}
        return [
            (step, name, [change for change in grid if "decay" not in change or change["decay_form"] in forms])
            for step, name, grid in _GRIDS
            if name not in self.held
        ]

    def run(
        self, history: Array, names: Sequence[str], terms: Array, lags: int, weights: Array, progress: Progress
    ) -> tuple[Prior, dict[str, Any]]:
        """The prior with the lowest mean U, one hyperparameter at a time, and the table of every trial."""
        origins, reach = range(len(history) - self.periods, len(history)), max(self.horizons)
        orders = range(1, max(1, min(MOST_BENCHMARK_LAGS, (origins[0] - terms.shape[1]) // 3)) + 1)
        total = len(orders) + sum(len(grid) for _, _, grid in self.trials())
        table: list[dict[str, Any]] = []

        def record(paths: list[Array], **row: Any) -> dict[str, Any]:
            scores = self._theil_u(history, paths)
            by_series = dict(zip(names, scores.T, strict=True))
            table.append(row | {"theil_u": by_series, "mean_u": float(np.nanmean(scores)), "chosen": False})
            progress(len(table) / (total + 1))
            return table[-1]

        def choose(rows: list[dict[str, Any]]) -> int:
            best = first_least(np.array([row["mean_u"] for row in rows]), 1e-9)
            rows[best]["chosen"] = True
            return best

        steps = {origin: min(reach, len(history) - origin) for origin in origins}
        for order in orders:
            paths = [ScaledHistory.of(history[:t], terms, order).univariate_path(steps[t]) for t in origins]
            record(paths, step=1, varied="lags", lags=order)
        choose(table)
        prior = self.start
        for step, name, grid in self.trials():
            candidates = [replace(prior, **change) for change in grid]
            tried: list[list[Array]] = [[] for _ in grid]
            for done, origin in enumerate(origins):
                sample = ScaledHistory.of(history[:origin], terms, lags)
                for paths, candidate in zip(tried, candidates, strict=True):
                    paths.append(VectorAutoregression(sample, candidate, weights).path(steps[origin]))
                progress((len(table) + done / len(origins)) / (total + 1))
            rows = [
                record(paths, step=step, varied=name, lags=lags, prior=asdict(candidate))
                for paths, candidate in zip(tried, candidates, strict=True)
            ]
            prior = candidates[choose(rows)]
        return prior, {"periods": self.periods, "horizons": list(self.horizons), "table": table}

    def _theil_u(self, history: Array, paths: list[Array]) -> Array:
        """Root mean square error over that of no change. Shape (horizons, n); NaN for a series that stood still."""
        outcomes, rows = history[-self.periods - 1 :], []
        for ahead in self.horizons:
            errors = np.array([path[ahead - 1] for path in paths if len(path) >= ahead]) - outcomes[ahead:]
            naive = np.linalg.norm(outcomes[ahead:] - outcomes[:-ahead], axis=0)
            moved = naive > 1e-12 * np.linalg.norm(outcomes, axis=0)
            if not moved.any():
                raise InputError(
                    "nothing_to_search",
                    f"At horizon {ahead}, no series changes in the last {self.periods} periods, so Theil's U is "
                    "undefined. Search over more periods, or leave `search` out.",
                    "/search",
                )
            rows.append(ratio(np.linalg.norm(errors, axis=0), naive * moved, np.nan))
        return np.array(rows)
