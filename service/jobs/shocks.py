"""Check an impact's shocks, and turn them into amounts by sector."""

from functools import cache
from typing import Any

import numpy as np

from api_schemas.impact import ImpactRequest, Shock
from service.analysis.impact import final_demand
from service.arrays import Array, Mask, array_record
from service.economy.tables import FINAL_USES
from service.errors import InputError, listing
from service.jobs.economy import Economy
from service.jobs.static_model import StaticModel, require_fields

_BASES = {"final_demand": FINAL_USES, "output": (), "cost": ("value_added", "wages")}


@array_record
class Amounts:
    """By sector (n,): `direct` is the change in final demand, or in output where `fixed`."""

    direct: Array
    fixed: Mask
    cost: Array
    applied: list[dict[str, Any]]


def check_shocks(request: ImpactRequest, economy: Economy) -> None:
    codes, present = set(economy.outline.codes), {None, "value_added"}
    moved: dict[str, str] = {}
    for position, shock in enumerate(request.shocks):
        at = f"/shocks/{position}"
        if shock.sector not in codes:
            detail = f"There is no sector {shock.sector}. The codes are {listing(economy.outline.codes, 20)}."
            raise InputError("unknown_sector", detail, f"{at}/sector")
        if shock.of is not None and (shock.unit == "amount" or shock.of not in _BASES[shock.kind]):
            detail = (
                f"`of` names the base of a percent: {listing(FINAL_USES)} for `final_demand`, and value_added or "
                f"wages for `cost`. Change it or leave it out in this shock to sector {shock.sector}."
            )
            raise InputError("invalid_shock", detail, f"{at}/of")
        if shock.of is not None and shock.of not in present:
            require_fields(economy, request.year, [shock.of], "This percent", f"{at}/of")
            present.add(shock.of)
        if shock.kind != "cost":
            if shock.sector in moved and "output" in (shock.kind, moved[shock.sector]):
                detail = f"Sector {shock.sector} has a fixed output and another shock to output or demand. Keep one."
                raise InputError("conflicting_shocks", detail, at)
            moved[shock.sector] = shock.kind


def amounts(shocks: list[Shock], static: StaticModel) -> Amounts:
    table, positions = static.table, {code: j for j, code in enumerate(static.codes)}

    @cache
    def bases(kind: str, of: str | None) -> Array:
        if kind == "final_demand":
            return final_demand(static.model, of, domestic=static.domestic)
        return table.gva if of == "value_added" else table.arrays()[of or "output"]

    size = len(positions)
    found = Amounts(np.zeros(size), np.zeros(size, dtype=np.bool_), np.zeros(size), [])
    for position, shock in enumerate(shocks):
        j, at = positions[shock.sector], f"/shocks/{position}"
        if static.model.empty[j] and shock.change != 0:
            detail = f"Sector {shock.sector} has no output in {table.year}, so its inputs are unknown. Shock another."
            raise InputError("empty_sector", detail, f"{at}/sector")
        base = float(bases(shock.kind, shock.of)[j]) if shock.unit == "percent" else None
        if base is not None and base <= 0 and shock.change != 0:
            _refuse_base(shock, base, static, at)
        amount = shock.change if base is None else base * shock.change / 100
        if shock.kind == "output" and amount < -table.output[j] * (1 + 1e-12):
            detail = f"Sector {shock.sector} cannot lose more than its output of {table.output[j]:.6g}, or 100 percent."
            raise InputError("invalid_shock", detail, f"{at}/change")
        (found.cost if shock.kind == "cost" else found.direct)[j] += amount
        found.fixed[j] |= shock.kind == "output"
        found.applied.append({"kind": shock.kind, "sector": shock.sector, "base": base, "amount": amount})
    return found


def _refuse_base(shock: Shock, base: float, static: StaticModel, at: str) -> None:
    netted = shock.kind == "final_demand" and shock.of is None and static.table.imports is None
    raise InputError(
        "no_base_for_percent",
        f"Sector {shock.sector} has {shock.of or 'final demand'} of {base:.6g} in {static.table.year}, so a percent of "
        "it would be nothing or have the wrong sign. Give an `amount`, or name another base in `of`."
        + (" Without `imports` in the dataset, final demand is net of imports." if netted else ""),
        f"{at}/unit",
    )
