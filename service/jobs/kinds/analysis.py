"""The `analysis` job."""

from typing import Any

import numpy as np

from api_schemas.analysis import AnalysisRequest, AnalysisResult
from service.analysis.linkages import extraction_loss, ghosh_inverse, linkages, one_sided_losses
from service.analysis.multipliers import Households, Model, closed_inverse
from service.arrays import ratio
from service.jobs.economy import Economy
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.static_model import QUICK_SECTORS, StaticModel, require_data

# Past this many sectors, the two inverses are megabytes of JSON that few callers read.
_INVERSES_BY_DEFAULT = 200


def analyse(model: Model, households: Households | None, *, inverses: bool) -> dict[str, Any]:
    """The numbers of `AnalysisResult`."""
    table = model.table
    inverse = model.leontief if households is None else closed_inverse(model.leontief, households)
    ones, value_added = np.ones(len(inverse)), model.per_output(table.gva)
    satellites = {name: model.per_output(amounts) for name, amounts in table.satellites.items()}
    lost, (backward, forward) = extraction_loss(model, ones), one_sided_losses(model)
    return {
        "output_multiplier": model.multiplier(ones, inverse),
        "value_added_multiplier": model.multiplier(value_added, inverse),
        "wage_multiplier": None if table.wages is None else model.multiplier(model.per_output(table.wages), inverse),
        "satellite_multipliers": {name: model.multiplier(rate, inverse) for name, rate in satellites.items()},
        "linkages": linkages(model),
        "extraction": {
            "output": lost,
            "output_percent": 100 * ratio(lost, table.output.sum(), np.nan),
            "value_added": extraction_loss(model, value_added),
            "satellites": {name: extraction_loss(model, rate) for name, rate in satellites.items()},
            "backward": backward,
            "forward": forward,
        },
        "leontief": inverse if inverses else None,
        "ghosh": ghosh_inverse(model) if inverses else None,
    }


def _check(request: AnalysisRequest, inputs: Inputs) -> None:
    economy = Economy(request, inputs)
    require_data(request, economy)
    if len(economy.outline.sectors) <= QUICK_SECTORS:
        static = StaticModel(request, economy)
        if static.households is not None:
            closed_inverse(static.model.leontief, static.households)


def _seconds(request: AnalysisRequest, inputs: Inputs) -> float:
    return 0.002 + 1e-6 * len(Economy(request, inputs).outline.sectors) ** 2


def _run(request: AnalysisRequest, inputs: Inputs) -> Outcome:
    static = StaticModel(request, Economy(request, inputs))
    inverses = len(static.codes) <= _INVERSES_BY_DEFAULT if request.inverses is None else request.inverses
    numbers = analyse(static.model, static.households, inverses=inverses)
    key = [code for code, name in zip(static.codes, numbers["linkages"].classes, strict=True) if name == "key"]
    return Outcome(static.heading() | numbers | {"key_sectors": key})


KIND = JobKind(
    name="analysis",
    summary="Multipliers, linkages and key sectors of one year",
    description=(
        "For an observed or a projected year: the Leontief and Ghosh inverses; output, value-added, wage and satellite "
        "multipliers, of type I or II, from total or domestic flows; backward and forward linkages; and what the "
        "economy would lose without each sector."
    ),
    request=AnalysisRequest,
    result=AnalysisResult,
    example={"dataset_id": "example", "year": 2016, "flows": "domestic"},
    check=_check,
    seconds=_seconds,
    run=_run,
)
