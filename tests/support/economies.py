"""Small synthetic economies, and the identities that every projection must meet."""

import numpy as np
from numpy.testing import assert_allclose

from service.economy.tables import Dataset, Sector, Table


def synthetic_economy(seed=0, sectors=5, years=12, noise=0.03, zeros=0.0):
    """Coefficients and output that follow random walks from 2000 on. `zeros` is the share of empty cells."""
    random = np.random.default_rng(seed)
    coefficients = random.uniform(0.2, 1, (sectors, sectors)) * (random.random((sectors, sectors)) >= zeros)
    coefficients[0, 0] += 0.1
    coefficients *= 0.5 / coefficients.sum(axis=0).max()
    output, tables = random.uniform(50, 150, sectors), []
    for year in range(2000, 2000 + years):
        coefficients = coefficients * random.lognormal(0, noise, (sectors, 1)) * random.lognormal(0, noise, sectors)
        coefficients /= np.maximum(coefficients.sum(axis=0) / random.uniform(0.8, 0.9, sectors), 1)
        output = output * random.lognormal(0.03, noise, sectors)
        tables.append(Table(year, coefficients * output, output))
    return Dataset("Synthetic", None, tuple(Sector(f"s{k}") for k in range(sectors)), tuple(tables))


def trending_economy(seed, sectors=8, years=16):
    """Fixed coefficients, and sectors that each grow at their own steady rate, with a little noise."""
    random = np.random.default_rng(seed)
    coefficients = random.uniform(0.2, 1, (sectors, sectors)) * 0.6 / sectors
    logs = np.cumsum(random.normal(random.normal(0.03, 0.02, sectors), 0.005, (years, sectors)), axis=0)
    tables = tuple(Table(2000 + t, coefficients * output, output) for t, output in enumerate(100 * np.exp(logs)))
    return Dataset("Synthetic", None, tuple(Sector(f"s{k}") for k in range(sectors)), tables)


def dataset_body(dataset):
    return {
        "name": dataset.name,
        "sectors": [{"code": code} for code in dataset.codes],
        "tables": [
            {"year": table.year} | {name: array.tolist() for name, array in table.arrays().items()}
            for table in dataset.tables
        ],
    }


def assert_consistent(year, coefficients, total):
    """`year` is an entry of a projection's result, and `total` the GVA that it was given."""
    names = ("output", "gva", "final_output", "net_intersectoral_flows", "other_inputs")
    output, gva, final_output, net_flows, other = (np.array(year[name]) / total for name in names)
    coefficients = np.array(coefficients)
    assert output.min() >= 0
    assert_allclose(gva.sum(), 1, rtol=1e-12)
    assert_allclose(coefficients @ output + final_output, output, atol=1e-12)
    assert_allclose(output * (1 - coefficients.sum(axis=0)) - other, gva, atol=1e-12)
    assert_allclose(final_output + net_flows - other, gva, atol=1e-12)
    assert_allclose(coefficients.sum(axis=1), year["row_sums"], atol=1e-12)
    assert_allclose(coefficients.sum(axis=0), year["column_sums"], atol=1e-12)
    for name, level in (("output_share", output), ("gva_share", gva), ("final_output_share", final_output)):
        assert_allclose(year[name], level / level.sum(), atol=1e-12)
