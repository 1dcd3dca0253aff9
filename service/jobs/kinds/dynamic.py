"""The `dynamic` job."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from api_schemas.dynamic import DynamicRequest, DynamicResult
from service.analysis.dynamic.capital import without_negatives
from service.analysis.dynamic.model import Model, Recursion, exogenous_demand, misallocated
from service.arrays import Array, ratio
from service.economy.leontief import require_productive
from service.economy.tables import Table
from service.errors import InputError, Notice, listing
from service.jobs.capital_source import CapitalSource, capital_source
from service.jobs.demand_path import demand_path, stated_final_output, trend_growth
from service.jobs.economy import Economy
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome


def _read(request: DynamicRequest, inputs: Inputs) -> tuple[Economy, Table, CapitalSource, float]:
    inputs.settings.require_within("max_horizon_years", request.horizon, "years ahead", "/horizon")
    economy = Economy(request, inputs)
    # Shares alone say nothing of growth, which is what drives investment.
    stated = request.final_output is not None or request.final_output_growth is not None
    for year in range(request.year, request.year + (0 if stated else request.horizon) + 1):
        if year == request.year or economy.is_projected(year):
            economy.require_year(year, levels=True)
    base = economy.table(request.year)
    if not base.output.sum() > 0:
        raise InputError("no_output", f"The table of {base.year} has no output. Choose another year.", "/year")
    stated_final_output(request, len(base.output))
    source = capital_source(request, economy, base)
    return economy, base, source, trend_growth(economy, base) if request.growth is None else request.growth


def _check(request: DynamicRequest, inputs: Inputs) -> None:
    _read(request, inputs)


def _seconds(request: DynamicRequest, inputs: Inputs) -> float:
    size = len(Economy(request, inputs).outline.sectors)
    return 0.01 + 2e-3 * size + 1e-8 * size**3


def _forward_warning(recursion: Recursion, rank: int, size: int) -> Iterator[Notice]:
    faults = []
    if not recursion.stable:
        faults.append(f"it multiplies an error by up to {recursion.spectral_radius:.3g} a year")
    if rank < size:
        faults.append(f"B has rank {rank} of {size}, so its pseudo-inverse does not balance every product")
    if faults:
        message = f"Do not rely on the forward solution: {', and '.join(faults)}. Use the backward one."
        yield Notice("forward_unstable", message)


def _sector_warnings(codes: Array, base: Table, capital: Array, paths: dict[str, Array]) -> Iterator[Notice]:
    live = base.output != 0
    for code in codes[~live].tolist():
        yield Notice("empty_sector", f"Sector {code} has no output in {base.year} and keeps none.", sector=code)
    if idle := codes[live & ~capital.any(axis=0)].tolist():
        message = f"B gives these sectors no capital, so their growth calls for no investment: {listing(idle)}."
        yield Notice("no_capital", message)
    for name, path in paths.items():
        if len(negative := np.argwhere(path[1:] < 0)):
            year, code = base.year + 1 + int(negative[0, 0]), str(codes[negative[0, 1]])
            message = f"The {name} solution has negative output, first for sector {code} in {year}."
            yield Notice("negative_output", message, year, code)


def _solution(output: Array, base: Table, observed: Array | None) -> dict[str, Any]:
    return {
        "output": output,
        "output_share": ratio(output, output.sum(), np.nan),
        "gva": output * ratio(base.gva, base.output),
        "misallocated": None if observed is None else misallocated(output, observed),
        "total_output_error": None if observed is None else float(ratio(output.sum(), observed.sum(), np.nan) - 1),
    }


# The forward solution may overflow, which its warning covers.
@np.errstate(all="ignore")
def _run(request: DynamicRequest, inputs: Inputs) -> Outcome:
    economy, base, source, growth = _read(request, inputs)
    codes, live = np.array(economy.outline.codes), base.output != 0
    built = source.build()
    if not np.abs(built).max() < 1e100:
        raise InputError("capital_out_of_range", "B overflows. Give capital and output in one unit.", "/capital")
    capital, cleared = without_negatives(built)
    model = Model(base.coefficients[np.ix_(live, live)], capital[np.ix_(live, live)])
    require_productive(model.coefficients, codes[live].tolist(), "/year")

    path = demand_path(request, economy, base, growth)
    final, extra = np.array([year.final_output for year in path]), np.array([year.extra_investment for year in path])
    demand = exogenous_demand(final, extra, growth * capital @ base.output, growth)
    paths = {name: np.zeros(final.shape) for name in ("backward", "forward", "static")}
    paths["static"][:, live] = model.static(final[:, live])
    paths["backward"][:, live], backward = model.backward(demand[:, live], growth)
    paths["forward"][:, live], forward = model.forward(demand[:, live], base.output[live])
    balanced, rank = model.balanced_growth(), model.rank

    warnings = economy.warnings
    warnings += [*cleared, *_forward_warning(forward, rank, len(model.capital))]
    if not backward.stable:
        message = (
            f"Do not rely on the backward solution: it multiplies an error by up to {backward.spectral_radius:.3g} "
            "a year. B is too large: build it with `net_of_replacement`, or from capital stocks."
        )
        warnings.append(Notice("backward_unstable", message))
    shares = np.zeros(len(codes))
    if balanced is None:
        warnings.append(Notice("no_balanced_growth", "With this B the closed model has no balanced growth rate."))
    else:
        shares[live] = balanced.output_share
        if growth >= balanced.rate:
            message = (
                f"Growth of {growth:.2%} needs more investment than all final output, which allows {balanced.rate:.2%}."
                " Do not rely on the backward solution. Lower `growth`, or check B."
            )
            warnings.append(Notice("growth_above_balanced", message))
    warnings += _sector_warnings(codes, base, capital, paths)

    years = []
    for ahead, year in enumerate(path[1:], 1):
        solutions = {name: _solution(output[ahead], base, year.observed_output) for name, output in paths.items()}
        years.append(
            {
                "year": year.year,
                **{name: solutions[request.solution][name] for name in ("output", "gva")},
                "final_output": year.final_output,
                "final_output_source": year.source,
                "exogenous_demand": demand[ahead],
                "observed_output": year.observed_output,
                **solutions,
            }
        )
    return Outcome(
        {
            **economy.heading(),
            "year": base.year,
            "solution": request.solution,
            "growth": growth,
            "construction": source.name,
            "capital_matrix": capital,
            "capital_rank": rank,
            "years": years,
            "stability": {"backward": backward, "forward": forward},
            "balanced_growth_rate": None if balanced is None else balanced.rate,
            "balanced_output_share": None if balanced is None else shares,
        }
    )


KIND = JobKind(
    name="dynamic",
    summary="Solve the dynamic input-output model, in which growth calls for investment",
    description=(
        "Solves `x(t) = Ax(t) + B(x(t+1) - x(t)) + y(t)` backward and forward, beside the static model (Šafr 2016). "
        "The capital matrix `B` comes from investment, from capital stocks, or from you. The result holds each "
        "solution's stability, the balanced growth rate, and the errors in years that the dataset has observed."
    ),
    request=DynamicRequest,
    result=DynamicResult,
    example={"dataset_id": "example", "year": 2012, "horizon": 4},
    check=_check,
    seconds=_seconds,
    run=_run,
)
