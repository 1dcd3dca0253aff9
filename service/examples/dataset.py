"""The synthetic example: 14 sectors over 28 years. Only the last year's shares come from Dobrescu (2018)."""

import json
from importlib.resources import files

import numpy as np
from numpy.random import RandomState

from service.arrays import Array, array_record
from service.economy.leontief import leontief_inverse
from service.economy.ras import ras
from service.economy.tables import FINAL_USES, Dataset, Table
from service.examples import assumptions as assumed

NAME = "Synthetic example economy (14 sectors, 1989-2016)"
UNIT = "million synthetic currency units"

_SEED = 2018
_PERSISTENCE = 0.7
_SIZE = len(assumed.SECTORS)
# Years from the last year: -27 to 0.
_TIME = np.array(assumed.YEARS, dtype=np.float64) - assumed.YEARS[-1]


@array_record
class _Anchor:
    """The last year: coefficients (n, n), final uses (5, n), and net taxes per unit of final use (n,)."""

    coefficients: Array
    final_uses: Array
    tax_rate: Array


def example_dataset() -> Dataset:
    """Generate the example. Each year solves Q + M = AQ + final uses - net taxes, so every identity holds."""
    # NumPy promises that this generator's stream never changes.
    random = RandomState(_SEED)
    anchor = _anchor(random)
    coefficients = anchor.coefficients * np.exp(
        _wander(random, 0.025, _SIZE, 1) + _wander(random, 0.012, 1, _SIZE) + _wander(random, 0.02, _SIZE, _SIZE)
    )
    final_uses = anchor.final_uses * _demand_index(random)
    import_ratio = assumed.IMPORT_RATIO * np.exp(assumed.IMPORT_TREND * _TIME[:, None] + _wander(random, 0.025, _SIZE))
    jobs_ratio = assumed.JOBS_RATIO * np.exp(
        _wander(random, 0.02, _SIZE) - assumed.PRODUCTIVITY_GROWTH * _TIME[:, None]
    )
    capital_intensity = random.lognormal(0, 0.4, (_SIZE, _SIZE))

    tables = []
    for t, year in enumerate(assumed.YEARS):
        uses = dict(zip(FINAL_USES, final_uses[t], strict=True))
        demand = final_uses[t].sum(axis=0)
        domestic = 1 / (1 + import_ratio[t])
        output = leontief_inverse(domestic[:, None] * coefficients[t]) @ (domestic * demand * (1 - anchor.tax_rate))
        flows = coefficients[t] * output
        value_added = output * (1 - assumed.OTHER_INPUT_RATIO) - flows.sum(axis=0)
        buyers = capital_intensity * value_added
        tables.append(
            Table(
                year,
                flows,
                output,
                value_added,
                wages=assumed.WAGE_SHARE * value_added,
                imports=import_ratio[t] * output,
                net_taxes=anchor.tax_rate * demand,
                investment=uses["gfcf"][:, None] * buyers / buyers.sum(axis=1, keepdims=True),
                satellites={"employment": jobs_ratio[t] * output},
                **uses,
            )
        )
    return Dataset(NAME, UNIT, assumed.SECTORS, tuple(tables))


def _anchor(random: RandomState) -> _Anchor:
    printed = json.loads(files("service.examples").joinpath("dobrescu_2018.json").read_bytes())

    def spread(name: str, ratio_to_output: float) -> Array:
        shares = np.array([years[0] for years in printed[f"{name}_2016_2020"]], dtype=np.float64)
        return np.asarray(shares / shares.sum() * ratio_to_output * assumed.TOTAL_OUTPUT)

    output = spread("table5_output_share", 1)
    final_output = spread("table4_final_output_share", assumed.GVA_RATIO + assumed.OTHER_INPUT_RATIO)
    purchases = output * (1 - assumed.OTHER_INPUT_RATIO) - spread("table6_gva_share", assumed.GVA_RATIO)
    pattern = random.lognormal(0, 0.6, (_SIZE, _SIZE)) + 6 * np.eye(_SIZE)
    for seller, buyer in assumed.SUPPLY_CHAINS:
        pattern[seller - 1, buyer - 1] += 12
    flows = ras(pattern, output - final_output, purchases).matrix
    taxes = assumed.TAX_RATIO * output
    demand = final_output + assumed.IMPORT_RATIO * output + taxes
    return _Anchor(flows / output, assumed.FINAL_USE_PARTS * demand, taxes / demand)


def _demand_index(random: RandomState) -> Array:
    """Each final use of each product relative to the last year. Shape (years, 5, n)."""
    growth = np.array([assumed.SLUMPS.get(year, assumed.GROWTH) for year in assumed.YEARS])
    level = np.cumsum(growth + random.normal(0, 0.012, len(growth)))
    by_use = assumed.USE_TREND * _TIME[:, None] + assumed.USE_SHOCK * _wander(random, 1, len(FINAL_USES))
    by_product = assumed.DEMAND_TREND * _TIME[:, None] + _wander(random, 0.025, _SIZE)
    return np.asarray(np.exp((level - level[-1])[:, None, None] + by_use[:, :, None] + by_product[:, None, :]))


def _wander(random: RandomState, shock: float, *shape: int) -> Array:
    """First-order autoregressions run back in time from 0 in the last year. Shape (years, *shape)."""
    path = np.zeros((len(_TIME), *shape))
    for t in reversed(range(len(_TIME) - 1)):
        path[t] = _PERSISTENCE * path[t + 1] + random.normal(0, shock, shape)
    return path
