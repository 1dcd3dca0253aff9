"""The capital matrix B: the stock of product i that sector j needs per unit of its output (Šafr 2016, section 2.3).

    b[i, j] = k[i, j] / x[j]    or    b[i, j] = Δk[i, j] / Δx[j]

k is the capital stock and x is output. The first form needs stocks, by product or by asset. The second needs only
investment, which adds up to Δk after depreciation at the rates δ.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Literal

import numpy as np

from service.analysis.timeline import Timeline
from service.arrays import Array, beyond_rounding, ratio
from service.economy.ras import ras
from service.economy.tables import Table
from service.errors import InputError, Notice

# A relative change of output below this is rounding, and dividing by it would give any number at all.
_UNCHANGED = 1e-9
_OTHER_WAYS = "or send `capital` with stocks by asset or with the matrix itself"
# Shares printed to four decimals miss 1 by less than this.
_ROUNDING = 1e-3


def investment_history(economy: Timeline, base: Table, years_before: int) -> tuple[dict[int, Array], dict[int, Array]]:
    """Output (n,) and investment (n, n) by year, up to the base year."""
    first = base.year - years_before
    tables = [*(economy.table(year) for year in economy.outline.years if first <= year < base.year), base]
    output = {table.year: table.output for table in tables}
    investment = {table.year: table.investment for table in tables if table.investment is not None}
    if not investment:
        detail = (
            f"The tables from {first} to {base.year} have no `investment`. "
            f"Post a dataset with `investment` or `capital`, {_OTHER_WAYS}."
        )
        raise InputError("missing_field", detail, "/capital")
    if not year_pairs(list(output), list(investment)):
        detail = (
            f"Building B needs two consecutive years from {first} to {base.year}, the earlier with `investment`. "
            f"Choose another year, raise `years_before`, {_OTHER_WAYS}."
        )
        raise InputError("too_few_years", detail, "/year")
    return output, investment


def held_stocks(base: Table) -> Array:
    if base.capital is None:
        detail = f"The table of {base.year} has no `capital`. Post a dataset with it, {_OTHER_WAYS}."
        raise InputError("missing_field", detail, "/capital")
    return base.capital


def check_asset(name: str, stocks: Array, shares: Array, codes: Sequence[str], pointer: str) -> None:
    refuse_negative(stocks, codes, f"The stock of {name!r}", f"{pointer}/stocks")
    refuse_negative(shares, codes, f"The bridge of {name!r}", f"{pointer}/products")
    if beyond_rounding(abs(shares.sum() - 1) - _ROUNDING, 1) > 0:
        detail = f"The products of {name!r} add up to {shares.sum():.6g}. Send shares that add up to 1."
        raise InputError("invalid_shares", detail, f"{pointer}/products")


def refuse_negative(values: Array, codes: Sequence[str], subject: str, pointer: str) -> None:
    if values.min() < 0:
        sector = int(values.argmin())
        detail = f"{subject} is {values[sector]:.6g} for sector {codes[sector]}. Send 0 or more."
        raise InputError("negative_capital", detail, f"{pointer}/{sector}")


def year_pairs(output_years: Sequence[int], investment_years: Sequence[int]) -> list[tuple[int, int]]:
    """Every (start, end) for which investment is known in each year from start to end - 1."""
    known = set(investment_years)
    return [pair for pair in combinations(sorted(output_years), 2) if known.issuperset(range(*pair))]


def from_investment(
    output: Mapping[int, Array],
    investment: Mapping[int, Array],
    depreciation: Array,
    average: Literal["mean", "median"],
    net_of_replacement: bool,
) -> Array:
    """b[i, j] = Σ i[i, j](t)·(1 - δ[i])^(e - 1 - t) / (x[j](e) - x[j](s)), t = s..e-1 (equations 25 and 34).

    Outputs and δ are (n,), investments (n, n), by year. `mean` averages the pairs (s, e) in which the sector's output
    changed, `median` those in which it grew; a sector with none gets 0. `net_of_replacement` depreciates x[j](s) in
    the divisor too, which is the perpetual inventory identity of the stock Bx.
    """
    pairs, years = year_pairs(list(output), list(investment)), np.array(list(investment))
    starts, ends = np.array(pairs).T
    within = (years >= starts[:, None]) & (years < ends[:, None])
    ages = np.where(within, ends[:, None] - 1 - years, 0)
    surviving = within[:, :, None] * (1 - depreciation) ** ages[:, :, None]
    kept = (1 - depreciation) ** (ends - starts)[:, None] if net_of_replacement else np.ones((len(pairs), 1))
    first, last = np.array([output[s] for s, _ in pairs]), np.array([output[e] for _, e in pairs])

    capital = np.zeros((len(depreciation), len(depreciation)))
    for sector in range(len(capital)):
        added = np.einsum("pti,ti->pi", surviving, np.array([matrix[:, sector] for matrix in investment.values()]))
        change = last[:, [sector]] - kept * first[:, [sector]]
        usable = (change if average == "median" else np.abs(change)) > _UNCHANGED * np.abs(first[:, [sector]])
        estimates = np.where(usable, ratio(added, change), np.nan)
        found = ~np.isnan(estimates).all(axis=0)
        if found.any():
            middle = np.nanmedian if average == "median" else np.nanmean
            capital[found, sector] = middle(estimates[:, found], axis=0)
    return capital


def from_assets(stocks: Array, bridge: Array, output: Array) -> Array:
    """B = bridge'·stocks / x (section 2.3.2, equation 12). Both are (assets, n); a row of the bridge adds up to 1."""
    return ratio(bridge.T @ stocks, output)


def without_negatives(capital: Array) -> tuple[Array, list[Notice]]:
    """Set the negative cells of B (n, n) to 0, and restore its column sums and row proportions by RAS (section 4.1)."""
    count = np.count_nonzero(capital < 0)
    if not count:
        return capital, []
    said = f"{count} negative cells of the capital matrix were set to 0"
    positive = capital.clip(min=0)
    rows, columns = capital.sum(axis=1).clip(min=0), capital.sum(axis=0).clip(min=0)
    if rows.any() and columns.any():
        with suppress(InputError):
            balanced = ras(positive, rows * (columns.sum() / rows.sum()), columns).matrix
            message = f"{said}, and RAS restored each column's sum. A row or column with a negative sum became 0."
            return balanced, [Notice("negative_capital_cleared", message)]
    message = f"{said}. RAS could not restore its sums, so it overstates capital. Try another construction."
    return positive, [Notice("negative_capital_clipped", message)]
