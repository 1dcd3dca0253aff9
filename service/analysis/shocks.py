"""Shocks to final demand, output and costs, and the amounts by sector that they come to.

A shock in percent comes to base·change / 100. Its base is the sector's final demand, output or value of output, or the
part of that named by `of`.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from service.analysis.static_model import StaticModel, require_fields
from service.arrays import Array, Mask, array_record, beyond_rounding, ratio
from service.economy.tables import FINAL_USES, Table
from service.errors import InputError, listing

_BASES = {"final_demand": FINAL_USES, "output": (), "cost": ("value_added", "wages")}


@dataclass(frozen=True)
class Shock:
    """`kind` is `final_demand`, `output` or `cost`, and `unit` is `amount` or `percent`. Errors point at `pointer`."""

    kind: str
    sector: str
    change: float
    unit: str = "amount"
    of: str | None = None
    pointer: str = ""


@array_record
class Amounts:
    """By sector (n,): `direct` is the change in final demand, or in output where `fixed`.

    `applied` holds each shock's base, if it is a percent, and its amount.
    """

    direct: Array
    fixed: Mask
    cost: Array
    applied: list[tuple[float | None, float]]


def require_sector(code: str, codes: Sequence[str], pointer: str) -> None:
    if code not in codes:
        raise InputError("unknown_sector", f"There is no sector {code}. The codes are {listing(codes, 20)}.", pointer)


def check_shocks(shocks: Sequence[Shock], codes: Sequence[str], held: Collection[str], year: int) -> None:
    """Refuse what needs no numbers to refuse. `held` names the fields of that year's table."""
    moved = dict[str, str]()
    for shock in shocks:
        at = shock.pointer
        require_sector(shock.sector, codes, f"{at}/sector")
        if shock.of is not None and (shock.unit == "amount" or shock.of not in _BASES[shock.kind]):
            detail = (
                f"`of` names the base of a percent: {listing(FINAL_USES)} for `final_demand`, and value_added or "
                f"wages for `cost`. Change it or leave it out in this shock to sector {shock.sector}."
            )
            raise InputError("invalid_shock", detail, f"{at}/of")
        if shock.of is not None and shock.of != "value_added":
            require_fields(held, year, [shock.of], "This percent", f"{at}/of")
        if shock.kind != "cost":
            if shock.sector in moved and "output" in (shock.kind, moved[shock.sector]):
                detail = f"Sector {shock.sector} has a fixed output and another shock to output or demand. Keep one."
                raise InputError("conflicting_shocks", detail, at)
            moved[shock.sector] = shock.kind


def _gross(table: Table) -> Array:
    return table.final_output + (0.0 if table.imports is None else table.imports)


def untaxed_part(table: Table) -> Array:
    """The part (n,) of each product's final uses that is left after net taxes."""
    gross = _gross(table)
    taxed = gross + (0.0 if table.net_taxes is None else table.net_taxes)
    return np.where(beyond_rounding(np.minimum(gross, taxed), table.output) > 0, ratio(gross, taxed), 1.0)


def final_demand(model: StaticModel, use: str | None) -> Array:
    """What a percent of final demand is taken of: all final uses or one `use`, less net taxes. Shape (n,).

    Final output is net of imports, and negative for a product that is mostly imported, so on total flows imports are
    added back. On domestic flows only the part made at home counts.
    """
    table = model.table
    if use is None:
        return np.asarray(table.output - model.coefficients @ table.output) if model.domestic else _gross(table)
    amounts = table.arrays()[use] * untaxed_part(table)
    if not model.domestic:
        return amounts
    return np.minimum(amounts, table.output) if use == "exports" else amounts * model.home_share


def amounts(shocks: Sequence[Shock], model: StaticModel) -> Amounts:
    table, positions = model.table, {code: j for j, code in enumerate(model.codes)}
    check_shocks(shocks, model.codes, table.arrays(), table.year)

    @cache
    def bases(kind: str, of: str | None) -> Array:
        if kind == "final_demand":
            return final_demand(model, of)
        return table.gva if of == "value_added" else table.arrays()[of or "output"]

    size = len(positions)
    found = Amounts(np.zeros(size), np.zeros(size, dtype=np.bool_), np.zeros(size), [])
    for shock in shocks:
        j, at = positions[shock.sector], shock.pointer
        if model.empty[j] and shock.change != 0:
            detail = f"Sector {shock.sector} has no output in {table.year}, so its inputs are unknown. Shock another."
            raise InputError("empty_sector", detail, f"{at}/sector")
        base = float(bases(shock.kind, shock.of)[j]) if shock.unit == "percent" else None
        if base is not None and beyond_rounding(base, table.output[j]) <= 0 and shock.change != 0:
            _refuse_base(shock, base, model)
        amount = shock.change if base is None else base * shock.change / 100
        if shock.kind == "output" and beyond_rounding(amount + table.output[j], amount) < 0:
            detail = f"Sector {shock.sector} cannot lose more than its output of {table.output[j]:.6g}, or 100 percent."
            raise InputError("invalid_shock", detail, f"{at}/change")
        (found.cost if shock.kind == "cost" else found.direct)[j] += amount
        found.fixed[j] |= shock.kind == "output"
        found.applied.append((base, amount))
    return found


def _refuse_base(shock: Shock, base: float, model: StaticModel) -> None:
    netted = shock.kind == "final_demand" and shock.of is None and model.table.imports is None and not model.domestic
    raise InputError(
        "no_base_for_percent",
        f"Sector {shock.sector} has {shock.of or 'final demand'} of {base:.6g} in {model.table.year}, so a percent of "
        "it would be nothing or have the wrong sign. Give an `amount`, or name another base in `of`."
        + (" Without `imports` in the dataset, final demand is net of imports." if netted else ""),
        f"{shock.pointer}/unit",
    )
