"""The `decomposition` job."""

from typing import Any

from api_schemas.decomposition import DecompositionRequest, DecompositionResult
from service.analysis.decomposition import caveats, decompose, factors
from service.arrays import Array
from service.economy.tables import SATELLITE
from service.errors import InputError, listing
from service.jobs.economy import Economy
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome


def _read(request: DecompositionRequest, inputs: Inputs) -> tuple[Economy, list[str]]:
    """The economy, and the satellites to decompose."""
    economy = Economy(request, inputs)
    economy.require_year(request.from_year, "/from_year")
    economy.require_year(request.to_year, "/to_year")
    held = sorted(name.removeprefix(SATELLITE) for name in economy.outline.fields if name.startswith(SATELLITE))
    for position, name in enumerate(request.satellites or ()):
        if name not in held:
            detail = f"The dataset lacks `satellites` {name!r} in some or all years. It has {listing(held) or 'none'}."
            raise InputError("missing_field", detail, f"/satellites/{position}")
    return economy, held if request.satellites is None else list(dict.fromkeys(request.satellites))


def _check(request: DecompositionRequest, inputs: Inputs) -> None:
    _read(request, inputs)


def _seconds(request: DecompositionRequest, inputs: Inputs) -> float:
    economy, satellites = _read(request, inputs)
    size = len(economy.outline.sectors)
    return 0.01 + 3e-10 * size**3 + 1e-8 * len(satellites) * size**2


def _run(request: DecompositionRequest, inputs: Inputs) -> Outcome:
    economy, satellites = _read(request, inputs)
    codes, prices = economy.outline.codes, economy.outline.prices
    first, last = economy.table(request.from_year), economy.table(request.to_year)
    before, after = factors(first, codes, "/from_year"), factors(last, codes, "/to_year")

    def split(start: Array, end: Array) -> dict[str, Any]:
        terms = {"start": start, "end": end, "change": end - start, **decompose(before, after, start, end)}
        return {**terms, "total": {name: term.sum() for name, term in terms.items()}}

    numbers = {
        "output": split(first.output, last.output),
        "value_added": split(first.gva, last.gva),
        "satellites": {name: split(first.satellites[name], last.satellites[name]) for name in satellites},
    }
    heading = economy.heading(caveats((first, last), satellites, economy.outline))
    return Outcome(heading | {"from_year": first.year, "to_year": last.year, "prices": prices} | numbers)


KIND = JobKind(
    name="decomposition",
    summary="Split the change between two years into technology and demand",
    description=(
        "Splits the change in each sector's output, value added and satellites into technology, demand level, demand "
        "mix and the amount per unit of output, by the mean of the two polar forms. The terms add up to the change. "
        "Either year may be projected. The example runs on the bundled synthetic dataset."
    ),
    request=DecompositionRequest,
    result=DecompositionResult,
    example={"dataset_id": "example", "from_year": 2010, "to_year": 2016},
    check=_check,
    seconds=_seconds,
    run=_run,
)
