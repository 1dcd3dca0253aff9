"""Fit `auto`'s weights, and score them on countries left out: `python -m benchmarks.fit_auto [--write]`."""

import json
import sys
from dataclasses import replace

import numpy as np

from benchmarks.fitting import AHEAD, Series, fit_and_report, following, linear, origins, print_header, real_datasets
from service.projection.methods.auto.constants import LARGEST_SPILLOVER, WEIGHTS_FILE
from service.projection.methods.auto.drivers import Drivers, saturated
from service.projection.methods.auto.exposures import change_of_totals
from service.projection.methods.auto.stimulus import safe_responses
from service.projection.shares import LARGEST_MOVE, relative_change, step_size

# The penalty on the weights. History alone is weak evidence, and believing less of it spares the worst series.
RIDGE = {"nothing": 0.03, "macro": 0.01, "gva": 0.03}
# Guesses at where the totals will go, which are needless once they are given.
OF_TOTALS = ("trend/government", "trend/exports", "trend/public_services", "cycle/investment_gap")
OF_TOTALS += ("cycle/government_gap", "cycle/imports_momentum")


def stacked(by_origin):
    """From each origin's signals by name to one array, with the signals along its last axis."""
    return np.array([np.stack(list(signals.values()), axis=-1) for signals in by_origin])


def given_nothing(fits, whole, sizes):
    return list(fits[0].gva_history), linear(stacked(fit.gva_history for fit in fits))


def given_macro(fits, whole, sizes):
    names = [name for name in fits[0].gva_history if name not in OF_TOTALS]
    history = stacked({name: fit.gva_history[name] for name in names} for fit in fits)
    responses, ratios = stacked(fit.gva_responses for fit in fits), whole.exposures.ratios[np.subtract(sizes, 1)]
    change = change_of_totals(ratios[:, None], following(whole.exposures.ratios, sizes))
    shares = np.array([step_size(fit.history.gva_share[-1], fit.history.output_share[-1]) for fit in fits])

    def model(weights):
        safe, raised = safe_responses(responses @ weights[len(names) :], ratios, shares / shares.sum(1, keepdims=True))
        # A response that was raised to its bound no longer answers to the weights.
        free = responses - np.einsum("on,ojnk->ojk", shares, responses)[:, :, None]
        free *= ~raised[..., None]
        slopes = (change @ free.reshape(*free.shape[:2], -1)).reshape(*history.shape[:3], -1)
        return history @ weights[: len(names)] + change @ safe, np.concatenate([history, slopes], axis=-1)

    return [*names, *fits[0].gva_responses], model


def given_gva(fits, whole, sizes):
    by_origin = []
    for fit, after in zip(fits, following(whole.history.gva_share, sizes), strict=True):
        before = fit.history.gva_share[-1]
        change = relative_change(before, after, step_size(before, fit.history.output_share[-1]), LARGEST_MOVE)
        spilled = np.clip(change, -LARGEST_SPILLOVER, LARGEST_SPILLOVER)
        by_origin.append(
            fit.output_history
            | {"value_added/usual": saturated(change)}
            | {name: change * elasticity for name, elasticity in fit.output_elasticities.items()}
            | {name: spilled @ spillover for name, spillover in fit.output_spillovers.items()}
        )
    return list(by_origin[0]), linear(stacked(by_origin))


def main():
    models = {"nothing": given_nothing, "macro": given_macro, "gva": given_gva}
    series, names = {given: [] for given in models}, {}
    for path, dataset in real_datasets():
        whole, (sizes, samples) = Drivers(dataset, AHEAD), origins(path, dataset)
        fits = [Drivers(replace(dataset, tables=dataset.tables[:size]), AHEAD) for size in sizes]
        for given, build in models.items():
            names[given], model = build(fits, whole, sizes)
            shares = whole.history.output_share if given == "gva" else whole.history.gva_share
            series[given].append(
                Series(path, given, samples, shares[np.subtract(sizes, 1)], following(shares, sizes), model)
            )
    print_header()
    constants = {given: fit_and_report(series[given], names[given], RIDGE[given]) for given in models}
    constants["macro"] |= dict.fromkeys(OF_TOTALS, 0.0)
    if "--write" in sys.argv:
        WEIGHTS_FILE.write_text(json.dumps(constants, indent=2) + "\n")


if __name__ == "__main__":
    main()
