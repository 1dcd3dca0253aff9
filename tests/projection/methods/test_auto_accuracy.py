"""Guards on the default method's weights."""

from dataclasses import replace
from statistics import fmean, geometric_mean

import numpy as np
import pytest

from service.examples.dataset import example_dataset
from service.projection.assumptions.conditions import Assumptions
from service.projection.method import Options
from service.projection.methods.auto.constants import WEIGHTS, weighted
from service.projection.methods.auto.drivers import Drivers
from service.projection.methods.auto.method import Auto
from service.projection.projector import Projector
from tests.support.economies import trending_economy
from tests.support.scoring import scores


@pytest.mark.slow
@pytest.mark.parametrize(("given", "ceiling"), [("nothing", 0.96), ("macro", 0.79), ("sector-gva", 0.53)])
def test_the_scoreboard_stays_under_its_ceilings(service, given, ceiling):
    ratios, inside = scores(service.url, "scoreboard", given)
    assert geometric_mean(ratios) <= ceiling
    assert max(ratios) < 1.15
    assert 0.77 <= fmean(inside) <= 0.83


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
