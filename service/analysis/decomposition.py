"""Structural decomposition: why output, or an amount that goes with it, changed between two years.

    v = c∘(L·m·s)

v is the amount by sector and c its size per unit of output. L = (I - A)^-1 stands for technology, m is the mix of final
output and s its level. Changing one factor at a time splits Δv into four terms. The order matters, so the terms are the
mean of the two opposite orders, called the polar forms (Dietzenbacher and Los 1998).
"""

from collections.abc import Iterator, Sequence

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.leontief import leontief_inverse, require_productive
from service.economy.tables import Outline, Table
from service.errors import InputError, Notice, listing

_PRICES = {"current": "current prices", "previous_year": "the prices of each previous year"}


@array_record
class Factors:
    """One year as Q = L·mix·level, where `level` is total final output and `mix` (n,) adds up to 1."""

    output: Array
    leontief: Array
    mix: Array
    level: float


def factors(table: Table, codes: Sequence[str], pointer: str) -> Factors:
    coefficients = table.coefficients
    try:
        require_productive(coefficients, codes)
        leontief = leontief_inverse(coefficients)
    except InputError as error:
        raise InputError(error.code, f"Year {table.year}: {error.detail}", pointer) from None
    # Unlike Q - Z·1, this gives back Q even where a sector buys inputs and makes nothing.
    demand = table.output - coefficients @ table.output
    level = float(demand.sum())
    if level <= 1e-9 * np.abs(demand).sum():
        detail = (
            f"Year {table.year}: final output adds up to {level:.6g}, so it has no mix. Check `flows` and `output`."
        )
        raise InputError("no_final_output", detail, pointer)
    return Factors(table.output, leontief, demand / level, level)


def _polar(before: Factors, after: Factors) -> Array:
    """ΔQ = ΔL·m₁·s₁ + L₀·Δm·s₁ + L₀·m₀·Δs: the rows of a (3, n) array."""
    return np.array(
        [
            (after.leontief - before.leontief) @ after.mix * after.level,
            before.leontief @ (after.mix - before.mix) * after.level,
            before.leontief @ before.mix * (after.level - before.level),
        ]
    )


def decompose(before: Factors, after: Factors, start: Array, end: Array) -> dict[str, Array]:
    """Split `end - start` (n,), the change in v = c∘(L·m·s) with c = v / Q, into one term (n,) per factor.

    One polar form weights each factor's change by the earlier values of the factors on its left and the later values
    of those on its right; the other is its mirror (Miller and Blair, chapter 13). For output itself c is 1.
    """
    # A sector that opens or closes has a coefficient in one year only, which then stands for both.
    first = np.where(before.output > 0, ratio(start, before.output), ratio(end, after.output))
    last = np.where(after.output > 0, ratio(end, after.output), first)
    technology, mix, level = (first * _polar(before, after) - last * _polar(after, before)) / 2
    without_output = end * (after.output == 0) - start * (before.output == 0)
    coefficient = (last - first) * (before.output + after.output) / 2 + without_output
    return {"technology": technology, "demand_level": level, "demand_mix": mix, "coefficient": coefficient}


def caveats(tables: Sequence[Table], satellites: Sequence[str], outline: Outline) -> Iterator[Notice]:
    if outline.prices in _PRICES:
        message = (
            f"The tables are at {_PRICES[outline.prices]}, so every term mixes inflation with real change. "
            "Make a constant-price dataset with the `volumes` job, and decompose that."
        )
        yield Notice("inflation_included", message)
    for table in tables:
        held = np.any([table.gva, *(table.satellites[name] for name in satellites)], axis=0)
        if named := listing([outline.codes[j] for j in np.flatnonzero(held & (table.output == 0))]):
            message = f"In {table.year}, sector {named} has value added or a satellite but no output."
            yield Notice("amount_without_output", f"{message} That amount counts under `coefficient`.", table.year)
