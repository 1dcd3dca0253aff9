"""Synthetic economies with the oddities of real ones, and the same economy in another unit and order."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

from service.economy.tables import FINAL_USES, MATRICES, USES_AND_IMPORTS, VECTORS, Dataset, Sector, Table
from service.forecasting.lsvar.method import Lsvar
from service.projection.assumptions.conditions import Assumptions
from service.projection.assumptions.path import Macro
from service.projection.methods.auto.method import Auto
from service.projection.methods.demand_side.method import DemandSide
from service.projection.methods.no_change import LastTable
from service.projection.methods.sectoral_module.method import SectoralModule
from tests.support.shared import shared_json

METHODS = {"auto": Auto(), "no-change": LastTable(), "lsvar": SectoralModule(Lsvar()), "demand-side": DemandSide()}


def awkward_economy(seed, consecutive=False):
    """One to seven sectors, which may be empty, buy nothing, or add no value; one table or many, perhaps with gaps."""
    random = np.random.default_rng(seed)
    count = int(random.choice([1, 2, 3, 5, 7]))
    pattern = np.eye(count) if random.random() < 0.15 else random.random((count, count)) < random.choice([0.6, 1])
    base = random.uniform(0.2, 1, (count, count)) * pattern
    base[random.random((count, count)) < 0.04] *= -0.05
    # The first sector is ordinary and large, so that the economy has value added.
    kinds = np.array(
        ["plain", *random.choice(["plain", "empty", "bare", "zero", "loss"], count - 1, p=[0.6] + [0.1] * 4)]
    )
    base[0, np.isin(kinds, ["zero", "loss"])] = 3
    base[:, np.isin(kinds, ["empty", "bare"])] = 0
    size = random.uniform(50, 150, count) * (kinds != "empty") * np.where(np.arange(count), 1, 4)
    sums, other_inputs = random.uniform(0.2, 0.6, count), random.uniform(-0.02, 0.05, count) * (random.random() < 0.5)
    taxed, years = random.random() < 0.5, np.arange(2000, 2000 + random.choice([6, 9] if consecutive else [1, 2, 8]))
    if not consecutive and random.random() < 0.3:
        years = 2000 + np.cumsum(random.integers(1, 5, len(years)))
    uses, tables = random.uniform(0, 1, (5, count)) * (random.random((5, count)) < 0.8), []
    uses[0] += 0.2
    for year in years.tolist():
        size, base = size * random.lognormal(0.02, 0.04, count), base * random.lognormal(0, 0.03, base.shape)
        wanted = np.select([kinds == "zero", kinds == "loss"], [1 - other_inputs, 1.1], sums)
        wanted = wanted * np.where(kinds == "zero", 1, random.lognormal(0, 0.01, count))
        flows = base / np.where(base.any(axis=0), np.abs(base.sum(axis=0)), 1) * wanted * size
        gva = size * (1 - other_inputs) - flows.sum(axis=0)
        final_output = size - flows.sum(axis=1)
        imports = np.maximum(-final_output, 0) + random.uniform(5, 20, count) * (np.arange(count) % 3 < 2)
        imports[(np.arange(count) == 2) & (final_output > 5)] = -1
        taxes = random.uniform(-1, 4, count) * taxed
        stocks = random.normal(0, 2, count)
        parts = uses * random.lognormal(0, 0.03, uses.shape) * (np.array(FINAL_USES) != "inventories")[:, None]
        parts *= (final_output + imports + taxes - stocks) / parts.sum(axis=0)
        vectors = dict(zip(FINAL_USES, parts, strict=True)) | {"inventories": stocks, "imports": imports}
        vectors |= {"value_added": gva if other_inputs.any() else None, "net_taxes": taxes if taxed else None}
        tables.append(Table(year, flows, size, **vectors))
    return Dataset("Synthetic", None, tuple(Sector(f"s{k}") for k in range(count)), tuple(tables))


def real_dataset(path):
    body = shared_json(path)
    tables = tuple(
        Table(
            table["year"],
            satellites={name: np.array(values, dtype=float) for name, values in table.get("satellites", {}).items()},
            **{name: np.array(table[name], dtype=float) for name in table.keys() & {*MATRICES, *VECTORS}},
        )
        for table in body["tables"]
    )
    return Dataset(body["name"], None, tuple(Sector(sector["code"]) for sector in body["sectors"]), tables)


def realised(tables):
    """The true national totals of `tables`."""
    rows = (Macro(t.year, t.gva.sum(), {name: getattr(t, name).sum() for name in USES_AND_IMPORTS}) for t in tables)
    return Assumptions(tuple(rows))


def restated(dataset, order, unit):
    tables = tuple(
        Table.from_arrays(t.year, {name: unit * a[np.ix_(*[order] * a.ndim)] for name, a in t.arrays().items()})
        for t in dataset.tables
    )
    return replace(dataset, sectors=tuple(dataset.sectors[k] for k in order), tables=tables)


def restated_assumptions(assumptions, unit):
    macro = assumptions.macro and tuple(
        Macro(entry.year, entry.gva * unit, {name: total * unit for name, total in entry.totals.items()})
        for entry in assumptions.macro
    )
    known = (replace(k, gva=k.gva and k.gva * unit, output=k.output and k.output * unit) for k in assumptions.known)
    return Assumptions(macro, tuple(known))


def assert_whole(year, repaired=True):
    """A projected `Structure` is finite, meets its identities, and lies inside its intervals."""
    output, gva, final_output, other = (year.levels[name] for name in ("output", "gva", "final_output", "other_inputs"))
    slack = 1e-11 * np.abs(output).sum()
    assert all(np.isfinite(array).all() for array in (year.coefficients, *year.levels.values()))
    assert output.min() >= 0 or not repaired
    assert_allclose(gva.sum(), 1, atol=slack)
    assert_allclose(year.coefficients @ output + final_output, output, atol=slack)
    assert_allclose(year.coefficients.sum(axis=0) * output + other + gva, output, atol=slack)
    for name, band in year.intervals.items():
        assert np.all(np.isfinite(band["lower"]) & np.isfinite(band["upper"]))
        assert np.all((band["lower"] - slack <= getattr(year, name)) & (getattr(year, name) <= band["upper"] + slack))
    if year.demand:
        uses = sum(year.demand[name] for name in (*FINAL_USES, "discrepancy"))
        assert_allclose(uses - year.demand["imports"] - year.demand["net_taxes"], final_output, atol=slack)
