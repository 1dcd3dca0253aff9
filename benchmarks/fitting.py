"""What the fits of constants share: the real series cut at every origin, and least absolute deviations.

The loss is misallocation relative to no change, which to first order is a weighted sum of absolute errors in log
shares. Besides the scored origins it counts earlier ones and longer horizons, so that a signal must hold outside the
years around 2008.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np

from service.projection.shares import LARGEST_MOVE
from tests.support.awkward import real_dataset
from tests.support.shared import shared_files

HORIZON, LONGEST, FOLDS = 4, 10, 6
AHEAD = np.arange(1.0, LONGEST + 1)
# Each sample's weight in the loss: the scored origins, the earlier ones, and 6, 8 and 10 years ahead of any.
SAMPLES = {"scored": 1.0, "earlier": 0.35, "longer": 0.3}
FOLDERS = ("scoreboard", "economies")


def real_datasets(folders=FOLDERS):
    for path in shared_files(*(f"data/{folder}/*.json.gz" for folder in folders)):
        yield path, real_dataset(path)


def first_origin(path):
    """The shortest history that is scored."""
    return 9 if "wiod" in path else 15


def origins(path, dataset):
    """The lengths of history to fit on, and each one's sample (origins, LONGEST), or "" for a year left out."""
    first, count = first_origin(path), len(dataset.tables)
    sizes = [size for size in range(2, count - HORIZON + 1) if size >= first - 2 or size % 2 == 0]

    def sample(size, ahead):
        if ahead <= HORIZON:
            return "scored" if size >= first else "earlier"
        return "longer" if ahead % 2 == 0 and size >= 4 and size + ahead <= count else ""

    return sizes, np.array([[sample(size, ahead) for ahead in AHEAD] for size in sizes])


def following(values, sizes):
    """The LONGEST rows of `values` after each origin. Past the end, the last row is repeated."""
    return values[np.minimum(np.add.outer(sizes, np.arange(LONGEST)), len(values) - 1)]


@dataclass
class Series:
    """Shares `before` (origins, n) and `after` (origins, LONGEST, n).

    `model` turns weights into changes in log shares, shaped like `after`, and their derivatives by the weights.
    """

    path: str
    title: str
    samples: np.ndarray
    before: np.ndarray
    after: np.ndarray
    model: Callable

    @property
    def country(self):
        return self.path.split(".")[0].split("_")[1]

    def centred(self, weights):
        change, slopes = self.model(weights)
        size = np.maximum(self.before, 0) / np.maximum(self.before, 0).sum(axis=1, keepdims=True)
        return change - change @ size[:, :, None], slopes - size[:, None, None] @ slopes

    def misallocation(self, shares, sample):
        return np.abs(shares - self.after)[self.samples == sample].sum()

    def scores(self, weights):
        forecast = self.before[:, None] * np.exp(np.clip(self.centred(weights)[0], -LARGEST_MOVE, LARGEST_MOVE))
        forecast /= forecast.sum(axis=2, keepdims=True)
        return {s: self.misallocation(forecast, s) / self.misallocation(self.before[:, None], s) for s in SAMPLES}

    def moments(self, weights):
        """X'WX and X'We of one reweighted Gauss-Newton step."""
        change, slopes = self.centred(weights)
        before = np.broadcast_to(self.before[:, None], self.after.shape)
        usable = (before > 1e-9) & (self.after > 1e-9) & (self.samples != "")[..., None]
        importance = sum((self.samples == s) * w / self.misallocation(before, s) for s, w in SAMPLES.items())
        errors, slopes = np.log(self.after[usable] / before[usable]) - change[usable], slopes[usable]
        size = (importance[..., None] * np.sqrt(np.abs(before * self.after)))[usable]
        weighted = slopes.T * (size / np.maximum(np.abs(errors), 0.007))
        return weighted @ slopes, weighted @ errors


def linear(signals):
    """The model of signals (origins, LONGEST, n, k) that only add up."""
    return lambda weights: (signals @ weights, signals)


def fit(series, weights, ridge, steps):
    for _ in range(steps):
        square, cross = map(sum, zip(*(each.moments(weights) for each in series), strict=True))
        penalty = ridge * np.diag(square.diagonal())
        weights = weights + np.linalg.solve(square + penalty, cross - penalty @ weights)
    return weights


def fit_and_report(series, names, ridge):
    """The weights by name. Prints the scores with each country left out of the fit, in six folds."""
    weights, countries, scores = (
        fit(series, np.zeros(len(names)), ridge, 15),
        sorted({s.country for s in series}),
        defaultdict(list),
    )
    for fold in range(FOLDS):
        left_out = countries[fold::FOLDS]
        others = fit([each for each in series if each.country not in left_out], weights, ridge, 6)
        for each in series:
            if each.country in left_out:
                scores[each.title, each.path.split("/")[1]].append(each.scores(others))
    for (title, folder), found in sorted(scores.items()):
        means = " | ".join(f"{geometric_mean(score[sample] for score in found):.3f}" for sample in SAMPLES)
        print(f"| {title} | {folder} | {means} | {max(score['scored'] for score in found):.2f} |", flush=True)
    return dict(zip(names, weights.round(4).tolist(), strict=True))


def print_header():
    print(
        "| Fit | Series | Scored origins | Earlier origins | 6 to 10 years | Worst series |\n|---|---|---|---|---|---|"
    )
