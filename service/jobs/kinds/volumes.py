"""The `volumes` job."""

from api_schemas.volumes import VolumesRequest, VolumesResult
from service.errors import InputError
from service.jobs.deflating import Deflating
from service.jobs.economy import Economy
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.linking import Linking


def _task(request: VolumesRequest, economy: Economy, inputs: Inputs) -> Deflating | Linking:
    if (prices := economy.outline.prices) != "current":
        detail = f"The dataset has `prices` {prices!r}. Volumes start from a dataset whose `prices` are 'current'."
        raise InputError("wrong_prices", detail, "/dataset_id" if request.dataset_id else "/projection_id")
    if request.previous_year_dataset_id is None:
        return Deflating(request, economy, inputs)
    return Linking(request, request.previous_year_dataset_id, economy, inputs)


def _check(request: VolumesRequest, inputs: Inputs) -> None:
    _task(request, Economy(request, inputs), inputs)


def _seconds(request: VolumesRequest, inputs: Inputs) -> float:
    economy = Economy(request, inputs)
    return 0.01 + len(_task(request, economy, inputs).years) * (0.002 + 1e-7 * len(economy.outline.sectors) ** 2)


def _run(request: VolumesRequest, inputs: Inputs) -> Outcome:
    return _task(request, Economy(request, inputs), inputs).run()


KIND = JobKind(
    name="volumes",
    summary="Take inflation out: constant prices, chain-linked volumes and price indices",
    description=(
        "With `price_indices`, double deflation stores a new dataset at constant prices, which can be projected like "
        "any other. With `previous_year_dataset_id`, output and value added are chain-linked. Both give the price of "
        "total output by Laspeyres, Paasche, Fisher, Törnqvist and Lloyd-Moulton. The example deflates two years of "
        "the bundled synthetic dataset by invented prices."
    ),
    request=VolumesRequest,
    result=VolumesResult,
    example={
        "dataset_id": "example",
        "years": [2015, 2016],
        "price_indices": [
            {"year": year, "output": {str(code): 100 + rise * (1 + code % 4) for code in range(1, 15)}}
            for year, rise in ((2015, 0), (2016, 1))
        ],
    },
    check=_check,
    seconds=_seconds,
    run=_run,
)
