"""Guards on the default method's weights."""

from dataclasses import replace
from statistics import fmean, geometric_mean

import numpy as np
import pytest

from service.economy.tables import FINAL_USES, USES_AND_IMPORTS
from service.examples.dataset import example_dataset
from service.projection.assumptions.conditions import Assumptions
from service.projection.assumptions.path import Macro
from service.projection.method import Options
from service.projection.methods.auto.constants import WEIGHTS, weighted
from service.projection.methods.auto.drivers import Drivers
from service.projection.methods.auto.method import Auto
from service.projection.projector import Projector
from tests.support.awkward import real_dataset
from tests.support.economies import trending_economy
from tests.support.scoring import scores
from tests.support.shared import shared_files


@pytest.mark.slow
@pytest.mark.parametrize(("given", "ceiling"), [("nothing", 0.96), ("macro", 0.79), ("sector-gva", 0.53)])
def test_the_scoreboard_stays_under_its_ceilings(service, given, ceiling):
    ratios, inside = scores(service.url, "scoreboard", given)
    assert geometric_mean(ratios) <= ceiling
    assert max(ratios) < 1.15
    assert 0.77 <= fmean(inside) <= 0.83


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "measure", "ceiling"), [("accounts", None, 0.62), ("desk", None, 0.76), ("macro", "final_output", 0.87)]
)
def test_detailed_tables_stay_under_their_ceilings(service, given, measure, ceiling):
    ratios, inside = scores(service.url, "economies", given, measure=measure)
    assert geometric_mean(ratios) <= ceiling
    assert measure or 0.77 <= fmean(inside) <= 0.83


def largest_loss(dataset):
    """Of any sector's value added, when one final use rises by 2% of GVA, GVA by 1.6% and imports by 0.4%."""
    last, projector = dataset.tables[-1], Projector(Auto(), dataset, Options(1))
    gva, totals = last.gva.sum(), {name: getattr(last, name).sum() for name in USES_AND_IMPORTS}

    def levels(gva, totals):
        return projector.project(Assumptions((Macro(last.year + 1, gva, totals),))).years[0].gva_share * gva

    calm, imports = levels(gva, totals), {"imports": totals["imports"] + 0.004 * gva}
    stimulated = [levels(1.016 * gva, totals | imports | {use: totals[use] + 0.02 * gva}) for use in FINAL_USES]
    return 1 - (np.array(stimulated)[:, calm > 0] / calm[calm > 0]).min()


def test_a_stimulus_costs_no_sector_over_two_percent():
    assert largest_loss(example_dataset()) < 0.02


@pytest.mark.parametrize("path", shared_files("data/scoreboard/*.json.gz", "data/economies/*.json.gz"))
def test_a_stimulus_costs_no_real_sector_over_two_percent(path):
    whole = real_dataset(path)
    assert max(largest_loss(replace(whole, tables=whole.tables[:size])) for size in (1, 9, 99)) < 0.02


def test_trends_do_not_freeze():
    years = Projector(Auto(), trending_economy(0), Options(30)).project(Assumptions()).years
    first, later = (np.abs(years[h + 9].gva_share - years[h].gva_share).sum() for h in (0, 20))
    assert later > 0.5 * first


def test_steady_trends_are_carried_on():
    errors = []
    for seed in range(10):
        whole = trending_economy(seed)
        past, truth = replace(whole, tables=whole.tables[:-4]), whole.tables[-1].gva / whole.tables[-1].gva.sum()
        projected = Projector(Auto(), past, Options(4)).project(Assumptions()).years[-1].gva_share
        last = past.tables[-1].gva / past.tables[-1].gva.sum()
        errors.append(np.abs(projected - truth).sum() / np.abs(last - truth).sum())
    # No change scores 1, and weights with the wrong sign score more.
    assert fmean(errors) < 0.8


def test_every_signal_has_a_weight_and_every_weight_a_signal():
    drivers = Drivers(example_dataset(), np.arange(1.0, 3))
    of_output = drivers.output_history | drivers.output_elasticities | drivers.output_spillovers
    assert WEIGHTS["nothing"].keys() == drivers.gva_history.keys()
    assert WEIGHTS["macro"].keys() == (drivers.gva_history | drivers.gva_responses).keys()
    assert WEIGHTS["gva"].keys() == {*of_output, "value_added/usual"}
    with pytest.raises(KeyError, match="trend/renamed"):
        weighted({"trend/renamed": np.ones(3)}, "nothing")
