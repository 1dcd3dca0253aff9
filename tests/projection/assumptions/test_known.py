"""`known` on seeded random economies, which are synthetic, and on every real series."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from service.economy.tables import Dataset, Sector, Table
from service.errors import InputError
from service.projection.assumptions.conditions import Assumptions
from service.projection.assumptions.groups import Known
from service.projection.assumptions.path import Macro
from service.projection.method import Options
from service.projection.projector import Projector
from tests.support.awkward import METHODS, assert_whole, awkward_economy, real_dataset, restated, restated_assumptions
from tests.support.shared import shared_files


def random_assumptions(random, dataset, years):
    """Values near the last table's, mixed with zero, negative and huge ones."""
    last, known = dataset.tables[-1], []
    wild, with_macro = random.choice([0, 0.1, 0.4]), random.random() < 0.6
    totals = {year: last.gva.sum() * random.lognormal(0, 0.1) for year in years}
    for year in random.choice(years, random.integers(1, min(len(years), 4) + 1), replace=False).tolist():
        part, fields = random.choice([0.3, 0.7, 1]), random.choice(["gva", "output", "both", "any"])
        given = []
        for k, code in enumerate(dataset.codes):
            if random.random() >= part:
                continue
            gva, output = last.gva[k] * random.lognormal(0, 0.2), last.output[k] * random.lognormal(0, 0.1)
            if random.random() < wild:
                gva = random.choice([0, -10, 10, 1e6]) * random.uniform(0.5, 1)
            if random.random() < wild:
                output = random.choice([0, 0.01, 50, 1e6]) * random.uniform(0.5, 1)
            field = random.choice(["gva", "output", "both"]) if fields == "any" else fields
            given.append(Known(year, code, None if field == "output" else gva, None if field == "gva" else output))
        if sum(entry.gva is not None for entry in given) == len(dataset.codes) and random.random() < 0.8:
            totals[year] = abs(sum(entry.gva for entry in given)) or 1.0
        known += given
    return Assumptions(tuple(Macro(year, totals[year]) for year in years) if with_macro else None, tuple(known))


def given_totals(assumptions):
    return {row.year: row.gva for row in assumptions.macro or ()}


def is_contradictory(assumptions, dataset):
    """By the accounts alone: whether some year's values cannot stand together, or leave the other sectors nothing."""
    last, closed = dataset.tables[-1], set()
    closed |= {code for code, output in zip(dataset.codes, last.output, strict=True) if output == 0}
    # Inputs per unit of output may fall by nine tenths, and no further.
    inputs = last.flows.sum(axis=0)
    most = {c: (last.gva[k] + 0.9 * inputs[k]) / (last.output[k] or np.inf) for k, c in enumerate(dataset.codes)}
    for year in sorted({entry.year for entry in assumptions.known}):
        entries = [entry for entry in assumptions.known if entry.year == year]
        if any(
            entry.output is not None and entry.gva and (entry.output == 0 or entry.gva > 1.05 * entry.output)
            for entry in entries
        ):
            return True
        closed -= {entry.sector for entry in entries if entry.output or entry.gva}
        closed |= {entry.sector for entry in entries if entry.output == 0}
        gva = {entry.sector: entry.gva for entry in entries if entry.gva is not None}
        output = {entry.sector: entry.output for entry in entries if entry.output}
        rest, total, taken = (
            set(dataset.codes) - closed - set(gva),
            given_totals(assumptions).get(year),
            sum(gva.values()),
        )
        if total is None:
            if not rest and taken <= 0:
                return True
        elif not rest:
            if abs(taken - total) > 1e-3 * total:
                return True
        elif taken >= total or (
            rest <= set(output) and taken + sum(output[c] * min(most[c], 0.9) for c in rest) < total
        ):
            return True
    return False


def assert_met(projection, assumptions, dataset):
    for year in projection.years:
        assert_whole(year)
    years = {year.year: year for year in projection.years}
    totals = dict(zip(years, projection.outcomes.totals, strict=True))
    for year, total in given_totals(assumptions).items():
        assert totals[year] == total
    for entry in assumptions.known:
        total, k = totals[entry.year], dataset.codes.index(entry.sector)
        for name in ("gva", "output"):
            if (value := getattr(entry, name)) is not None:
                slack = 1e-13 * total * years[entry.year].levels["output"].sum()
                assert years[entry.year].levels[name][k] * total == pytest.approx(value, rel=1e-9, abs=slack), entry


def check_random_case(name, seed):
    random = np.random.default_rng([seed, 1])
    dataset = awkward_economy(seed, consecutive=name == "lsvar")
    options = Options(int(random.choice([1, 3, 5, 25], p=[0.2, 0.4, 0.35, 0.05])))
    assumptions = random_assumptions(random, dataset, options.years(dataset.years))
    if name == "lsvar" and dataset.tables[-1].coefficients.sum() < 0:
        # Negative flows outweigh the others, so there are no margins to scale.
        with pytest.raises(InputError, match="no positive total"):
            Projector(METHODS[name], dataset, options)
        return False
    fitted = Projector(METHODS[name], dataset, options)
    order, unit = random.permutation(len(dataset.codes)), 10.0 ** random.integers(-4, 7) / 3
    refitted = Projector(METHODS[name], restated(dataset, order, unit), options)
    try:
        projection = fitted.project(assumptions)
    except InputError as error:
        refusal = error
    else:
        assert_met(projection, assumptions, dataset)
        other = refitted.project(restated_assumptions(assumptions, unit))
        assert_allclose(other.outcomes.totals, projection.outcomes.totals * unit, rtol=1e-6)
        for one, two in zip(projection.years, other.years, strict=True):
            for measure in ("gva_share", "output_share"):
                assert_allclose(getattr(two, measure), getattr(one, measure)[order], rtol=1e-5, atol=1e-7)
                upper = one.intervals[measure]["upper"][order]
                assert_allclose(two.intervals[measure]["upper"], upper, rtol=1e-4, atol=1e-6)
        return True
    assert refusal.code == "contradictory_known", refusal.detail
    assert is_contradictory(assumptions, dataset), refusal.detail
    assert any(str(entry.year) in refusal.detail for entry in assumptions.known)
    with pytest.raises(InputError):
        refitted.project(restated_assumptions(assumptions, unit))
    return False


@pytest.mark.slow
@pytest.mark.parametrize("name", METHODS)
def test_random_known_values_are_met_in_any_unit_and_order_or_contradict_each_other(name):
    accepted = [check_random_case(name, seed) for seed in range(150)]
    assert 100 < sum(accepted) < 150


@pytest.mark.parametrize("path", shared_files("data/scoreboard/*.json.gz", "data/detailed/*.json.gz"))
def test_what_really_happened_is_always_accepted(path):
    whole = real_dataset(path)
    dataset, future = replace(whole, tables=whole.tables[:6]), whole.tables[6:]
    both = [
        Known(t.year, code, gva, output)
        for t in future
        for code, gva, output in zip(whole.codes, t.gva.tolist(), t.output.tolist(), strict=True)
    ]
    macro = tuple(Macro(t.year, t.gva.sum()) for t in future)
    cases = [Assumptions(None, tuple(both)), Assumptions(macro, tuple(both))]
    cases += [Assumptions(macro, tuple(replace(entry, **{name: None}) for entry in both)) for name in ("gva", "output")]
    for name, method in METHODS.items():
        if name != "demand-side" or "gfcf" in whole.outline.fields:
            fitted = Projector(method, dataset, Options(len(future)))
            for assumptions in cases:
                assert_met(fitted.project(assumptions), assumptions, dataset)


@pytest.mark.parametrize("name", ["auto", "no-change"])
def test_a_subsidy_can_lift_value_added_above_output(name):
    table = Table(2016, np.array([[10.0, 30], [20, 80]]), np.array([100.0, 250]))
    dataset = Dataset("Synthetic", None, (Sector("A"), Sector("B")), (table,))
    assumptions = Assumptions((Macro(2017, 250),), (Known(2017, "A", 104, 100),))
    projection = Projector(METHODS[name], dataset, Options(1)).project(assumptions)
    assert_met(projection, assumptions, dataset)
    assert projection.years[0].levels["other_inputs"][0] * 250 <= -4 + 1e-9
    assert ("value_added_above_output", "A") in [(notice.code, notice.sector) for notice in projection.warnings]
