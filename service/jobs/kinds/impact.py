"""The `impact` job."""

from typing import Any

import numpy as np

from api_schemas.impact import ImpactRequest, ImpactResult
from service.analysis.impact import Effects, held_coefficients, implied_demand, output_effects, price_effects
from service.arrays import Array, ratio
from service.economy.leontief import require_productive
from service.jobs.economy import Economy
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.shocks import amounts, check_shocks
from service.jobs.static_model import QUICK_SECTORS, StaticModel, require_data

_ROUNDING = 1e-9


def _parts(effects: Effects) -> dict[str, Array | None]:
    return {"direct": effects.direct, "indirect": effects.indirect, "induced": effects.induced, "total": effects.total}


def _sums(effects: Effects) -> dict[str, float | None]:
    return {name: None if part is None else float(part.sum()) for name, part in _parts(effects).items()}


def _quantity(effects: Effects, level: Array) -> dict[str, Any]:
    return {
        **_parts(effects),
        "percent": 100 * ratio(effects.total, np.maximum(level, 0), np.nan),
        "economy": _sums(effects),
        "economy_percent": float(100 * effects.total.sum() / level.sum()) if level.sum() > 0 else None,
    }


def _prices(static: StaticModel, cost: Array) -> dict[str, Any]:
    model, table = static.model, static.table
    indexed = None if static.households is None else model.households(propensity=1.0)
    effects = price_effects(model, model.per_output(cost), indexed).times(100)
    static.warn("volumes_fixed", "Cost shocks move prices only. Output, value added and satellites do not respond.")
    static.warn_of(effects.total < -100, "negative_price", "The shocks take prices below 0.")
    consumer = None
    if table.household is not None and table.household.sum() > 0:
        consumer = _sums(effects.times(model.home_share * table.household / table.household.sum()))
    economy = _sums(effects.times(ratio(table.output, table.output.sum())))
    return {**_parts(effects), "economy": economy, "consumer_prices": consumer}


def _impact(request: ImpactRequest, economy: Economy) -> dict[str, Any]:
    static = StaticModel(request, economy)
    model, table, shocks = static.model, static.table, amounts(request.shocks, static)
    if shocks.fixed.any():
        require_productive(held_coefficients(model, shocks.fixed), static.codes, "/shocks")
    effects = output_effects(model, shocks.direct, shocks.fixed, static.households)
    below = ~model.empty & (effects.total < -table.output * (1 + _ROUNDING))
    static.warn_of(below, "negative_output", "The shocks take away more than all output, which no economy can do.")

    def following(level: Array) -> dict[str, Any]:
        return _quantity(effects.times(model.per_output(level)), level)

    numbers = {
        "shocks": shocks.applied,
        "output": _quantity(effects, table.output),
        "value_added": following(table.gva),
        "wages": None if table.wages is None else following(table.wages),
        "satellites": {name: following(level) for name, level in table.satellites.items()},
        "final_demand": np.where(shocks.fixed, implied_demand(model, effects.total, static.households), shocks.direct),
        "prices": _prices(static, shocks.cost) if any(shock.kind == "cost" for shock in request.shocks) else None,
    }
    return static.heading() | numbers


def _check(request: ImpactRequest, inputs: Inputs) -> None:
    economy = Economy(request, inputs)
    require_data(request, economy)
    check_shocks(request, economy)
    if len(economy.outline.sectors) <= QUICK_SECTORS:
        _impact(request, economy)


def _seconds(request: ImpactRequest, inputs: Inputs) -> float:
    return 0.002 + 5e-7 * len(Economy(request, inputs).outline.sectors) ** 2


def _run(request: ImpactRequest, inputs: Inputs) -> Outcome:
    return Outcome(_impact(request, Economy(request, inputs)))


KIND = JobKind(
    name="impact",
    summary="The effects of a change in demand, output or costs",
    description=(
        "For an observed or a projected year: the direct, indirect and induced effects on output, value added, wages "
        "and every satellite of changes in final demand and of fixed outputs, and the effects of cost shocks on prices."
    ),
    request=ImpactRequest,
    result=ImpactResult,
    example={
        "dataset_id": "example",
        "year": 2016,
        "flows": "domestic",
        "type": "II",
        "propensity_to_consume": 0.8,
        "shocks": [
            {"kind": "final_demand", "sector": "8", "change": 1000, "unit": "amount"},
            {"kind": "output", "sector": "1", "change": -10, "unit": "percent"},
        ],
    },
    check=_check,
    seconds=_seconds,
    run=_run,
)
