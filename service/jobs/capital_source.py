"""The capital matrix that a `dynamic` request asks for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from api_schemas.dynamic import Asset, CapitalFromInvestment, CapitalFromStocks, CapitalGiven, DynamicRequest
from service.analysis.dynamic import capital
from service.arrays import Array, ratio
from service.economy.tables import Table
from service.errors import InputError
from service.jobs import conversion
from service.jobs.economy import Economy

_OTHER_WAYS = "or send `capital` with stocks by asset or with the matrix itself"
# Shares printed to four decimals miss 1 by less than this.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class CapitalSource:
    """Checked input. `build` does the arithmetic, which may be too slow for submission."""

    name: Literal["investment", "stocks", "given"]
    build: Callable[[], Array]


def capital_source(request: DynamicRequest, economy: Economy, base: Table) -> CapitalSource:
    asked, codes = request.capital, economy.outline.codes
    if asked is None:
        try:
            return _from_investment(CapitalFromInvestment(), economy, base)
        except InputError:
            if base.capital is None:
                raise
        asked = CapitalFromStocks(name="stocks")
    if isinstance(asked, CapitalFromInvestment):
        return _from_investment(asked, economy, base)
    if isinstance(asked, CapitalGiven):
        given = conversion.matrix(asked.matrix, "/capital/matrix", (len(codes), len(codes)), codes=codes)
        for row, values in enumerate(given):
            _refuse_negative(values, codes, f"Row {codes[row]} of the capital matrix", f"/capital/matrix/{row}")
        return CapitalSource("given", lambda: given)
    if asked.assets is not None:
        stocks, bridge = np.array([_asset(asset, k, codes) for k, asset in enumerate(asked.assets)]).swapaxes(0, 1)
        return CapitalSource("stocks", lambda: capital.from_assets(stocks, bridge, base.output))
    if (held := base.capital) is None:
        detail = f"The table of {base.year} has no `capital`. Post a dataset with it, {_OTHER_WAYS}."
        raise InputError("missing_field", detail, "/capital")
    return CapitalSource("stocks", lambda: ratio(held, base.output))


def _from_investment(asked: CapitalFromInvestment, economy: Economy, base: Table) -> CapitalSource:
    size, first = len(base.output), base.year - asked.years_before
    rates = asked.depreciation if isinstance(asked.depreciation, list) else [asked.depreciation] * size
    depreciation = conversion.vector(rates, size, "/capital/depreciation")
    tables = [*(economy.table(year) for year in economy.outline.years if first <= year < base.year), base]
    output = {table.year: table.output for table in tables}
    investment = {table.year: table.investment for table in tables if table.investment is not None}
    if not investment:
        detail = (
            f"The tables from {first} to {base.year} have no `investment`. "
            f"Post a dataset with `investment` or `capital`, {_OTHER_WAYS}."
        )
        raise InputError("missing_field", detail, "/capital")
    if not capital.year_pairs(list(output), list(investment)):
        detail = (
            f"Building B needs two consecutive years from {first} to {base.year}, the earlier with `investment`. "
            f"Choose another year, raise `years_before`, {_OTHER_WAYS}."
        )
        raise InputError("too_few_years", detail, "/year")
    return CapitalSource(
        "investment",
        lambda: capital.from_investment(output, investment, depreciation, asked.average, asked.net_of_replacement),
    )


def _asset(asset: Asset, position: int, codes: tuple[str, ...]) -> tuple[Array, Array]:
    pointer = f"/capital/assets/{position}"
    stocks = conversion.vector(asset.stocks, len(codes), f"{pointer}/stocks")
    shares = conversion.vector(asset.products, len(codes), f"{pointer}/products")
    _refuse_negative(stocks, codes, f"The stock of {asset.name!r}", f"{pointer}/stocks")
    _refuse_negative(shares, codes, f"The bridge of {asset.name!r}", f"{pointer}/products")
    if abs(shares.sum() - 1) > _ROUNDING:
        detail = f"The products of {asset.name!r} add up to {shares.sum():.6g}. Send shares that add up to 1."
        raise InputError("invalid_shares", detail, f"{pointer}/products")
    return stocks, shares


def _refuse_negative(values: Array, codes: tuple[str, ...], subject: str, pointer: str) -> None:
    if values.min() < 0:
        sector = int(values.argmin())
        detail = f"{subject} is {values[sector]:.6g} for sector {codes[sector]}. Send 0 or more."
        raise InputError("negative_capital", detail, f"{pointer}/{sector}")
