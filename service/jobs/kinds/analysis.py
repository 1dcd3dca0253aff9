"""The `analysis` job."""

from typing import Any

import numpy as np

from api_schemas.analysis import AnalysisRequest, AnalysisResult, ModelRequest
from service.analysis.linkages import extraction_loss, ghosh_inverse, linkages, one_sided_losses
from service.analysis.static_model import StaticModel, needed_fields, require_data
from service.arrays import ratio
from service.jobs.economy import Economy
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome

# Up to this many sectors, the model is quick enough to solve at submission.
QUICK_SECTORS = 200
# Past this many sectors, the two inverses are megabytes of JSON that few callers read.
_INVERSES_BY_DEFAULT = 200


def checked_economy(request: ModelRequest, inputs: Inputs) -> Economy:
    economy = Economy(request, inputs)
    form = request.flows == "domestic" and economy.outline.flow == "total", request.type == "II"
    require_data(economy.fields(request.year, needed_fields(*form)), request.year, *form)
    return economy


def static_model(request: ModelRequest, economy: Economy) -> StaticModel:
    table, outline, domestic = economy.table(request.year), economy.outline, request.flows == "domestic"
    model = StaticModel(
        table, outline.codes, domestic, request.type == "II", request.propensity_to_consume, outline.flow
    )
    if model.domestic and not domestic:
        message = "The dataset holds domestic flows only, so the results are on domestic flows."
        model.warn("domestic_table", f"{message} For total flows, import the total table.")
    return model


def heading(request: ModelRequest, economy: Economy, model: StaticModel) -> dict[str, Any]:
    """The fields of `ModelResult`."""
    return economy.heading(model.warnings) | {
        "year": request.year,
        "projected": economy.is_projected(request.year),
        "flows": "domestic" if model.domestic else "total",
        "type": request.type,
        "import_shares": 1 - model.home_share if model.takes_imports_out else None,
        "propensity_to_consume": model.propensity,
    }


def analyse(model: StaticModel, *, inverses: bool) -> dict[str, Any]:
    """The numbers of `AnalysisResult`."""
    table, inverse, links = model.table, model.inverse, linkages(model)
    ones, value_added = np.ones(len(inverse)), model.per_output(table.gva)
    satellites = {name: model.per_output(amounts) for name, amounts in table.satellites.items()}
    lost, (backward, forward) = extraction_loss(model, ones), one_sided_losses(model)
    return {
        "output_multiplier": model.multiplier(ones, inverse),
        "value_added_multiplier": model.multiplier(value_added, inverse),
        "wage_multiplier": None if table.wages is None else model.multiplier(model.per_output(table.wages), inverse),
        "satellite_multipliers": {name: model.multiplier(rate, inverse) for name, rate in satellites.items()},
        "linkages": {
            "backward": links.backward,
            "forward": links.forward,
            "backward_index": links.backward_index,
            "forward_index": links.forward_index,
            "classes": links.classes,
        },
        "key_sectors": [code for code, name in zip(model.codes, links.classes, strict=True) if name == "key"],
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
    economy = checked_economy(request, inputs)
    if len(economy.outline.sectors) <= QUICK_SECTORS:
        _ = static_model(request, economy).inverse


def _seconds(request: AnalysisRequest, inputs: Inputs) -> float:
    return 0.002 + 1e-6 * len(Economy(request, inputs).outline.sectors) ** 2


def _run(request: AnalysisRequest, inputs: Inputs) -> Outcome:
    economy = Economy(request, inputs)
    model = static_model(request, economy)
    inverses = len(model.codes) <= _INVERSES_BY_DEFAULT if request.inverses is None else request.inverses
    return Outcome(heading(request, economy, model) | analyse(model, inverses=inverses))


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
