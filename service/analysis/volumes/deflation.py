"""Double deflation: a table at current prices, restated at the prices of a base year (Eurostat manual, chapter 9).

    VA*[j] = Q[j] / p[j] - Σᵢ Z[i, j] / q[i]

Q is output and p its price index; Z holds the flows, and q is the price index of each product's supply. Value added has
no price of its own, so its volume VA* is what is left of deflated output after deflated inputs.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from service.analysis.timeline import Timeline
from service.arrays import Array, ratio
from service.economy.tables import FINAL_USES, MATRICES, SATELLITE, Outline, Table
from service.errors import InputError, Notice, json_pointer, listing

# A year, its output prices by sector code, and its import prices if any.
GivenPrices = tuple[int, dict[str, float], dict[str, float] | None]


def _by_sector(prices: dict[str, float], codes: tuple[str, ...], year: int, pointer: str) -> Array:
    if unknown := sorted(prices.keys() - set(codes)):
        detail = f"The prices of {year} name sector {listing(unknown)}, which the dataset lacks. Use its codes."
        raise InputError("unknown_sector", detail, pointer + json_pointer(unknown[0]))
    if missing := [code for code in codes if code not in prices]:
        detail = f"The prices of {year} lack sector {listing(missing)}. Give every sector a price."
        raise InputError("missing_prices", detail, pointer)
    return np.array([prices[code] for code in codes])


def relative_prices(
    given: Iterable[GivenPrices], outline: Outline, years: Sequence[int], base: int
) -> dict[int, tuple[Array, Array | None]]:
    """For each of the `years`, its output prices and import prices (n,) over those of the `base` year."""
    home, abroad = dict[int, Array](), dict[int, Array]()
    for position, (year, output, imports) in enumerate(given):
        at = f"/price_indices/{position}"
        if year in home:
            raise InputError("repeated_year", f"`price_indices` has {year} twice. Keep one.", f"{at}/year")
        home[year] = _by_sector(output, outline.codes, year, f"{at}/output")
        if imports is not None:
            if "imports" not in outline.fields:
                detail = "Import prices need `imports` in every table. Add them, or leave the import prices out."
                raise InputError("missing_field", detail, f"{at}/imports")
            abroad[year] = _by_sector(imports, outline.codes, year, f"{at}/imports")
    for name, prices in (("output", home), ("imports", abroad or home)):
        if missing := sorted({*years, base} - prices.keys()):
            detail = (
                f"`price_indices` has no `{name}` prices for {listing(missing, 40)}. "
                "Add them, or name the `years` to deflate."
            )
            raise InputError("missing_prices", detail, "/price_indices")
    return {year: (home[year] / home[base], abroad[year] / abroad[base] if abroad else None) for year in years}


def caveats(economy: Timeline, years: Sequence[int]) -> Iterator[Notice]:
    """What a reader of the deflated tables must know."""
    if projected := [year for year in years if economy.is_projected(year)]:
        message = f"The tables of {listing(projected)} are projected, not observed."
        yield Notice("projected_years", message, projected[0])
    if "wages" in economy.outline.fields:
        yield Notice("wages_left_out", "`wages` have no price index, and are left out.")
    if any(name.startswith(SATELLITE) for name in economy.outline.fields):
        message = "Satellites are copied as they are. One that is measured in money stays at current prices."
        yield Notice("satellites_not_deflated", message)


def deflate(table: Table, prices: Array, import_prices: Array | None = None) -> Table:
    """Deflate output by `prices` p (n,), 1 in the base year, and each product's uses by the price q of its supply.

    With `import_prices` pm, exports E come first from domestic output, and the rest is sold with imports M at
    q = (Q - E + M) / ((Q - E)/p + M/pm), so a row that balanced still does. Otherwise q = p. Value added is deflated
    output less deflated inputs (Eurostat manual, chapter 9). Wages and the deflator are left out.
    """
    none = np.zeros_like(prices)
    imports = none if table.imports is None else table.imports
    abroad = prices if import_prices is None else np.where(imports > 0, import_prices, prices)
    exported = none if table.exports is None else np.clip(table.exports, 0, table.output)
    home, bought = table.output - exported, np.maximum(imports, 0)
    supply = np.where(bought > 0, ratio(home + bought, home / prices + bought / abroad), prices)

    given = table.arrays()
    arrays = {name: given[name] / supply for name in (*FINAL_USES, "net_taxes", "other_uses") if name in given}
    arrays |= {name: given[name] / supply[:, None] for name in MATRICES if name in given}
    arrays["output"] = table.output / prices
    if table.imports is not None:
        arrays["imports"] = imports / abroad
    if table.exports is not None:
        arrays["exports"] = exported / prices + (table.exports - exported) / supply
    if table.value_added is not None:
        # What a column holds beside flows and value added, mostly taxes on inputs, moves with its inputs.
        size = np.abs(table.flows).sum(axis=0)
        shrink = np.where(size > 0, ratio(np.abs(arrays["flows"]).sum(axis=0), size), 1 / prices)
        arrays["value_added"] = arrays["output"] - arrays["flows"].sum(axis=0) - table.other_inputs * shrink
    return Table(year=table.year, satellites=table.satellites, **arrays)
