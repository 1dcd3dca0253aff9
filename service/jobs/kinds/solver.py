"""The `solver` job."""

import numpy as np

from api_schemas.solver import SolverRequest, SolverResult
from service.analysis.output_levels import OutputEquations
from service.arrays import ratio
from service.economy.leontief import refuse_flows
from service.economy.tables import Table
from service.errors import InputError
from service.formats.files import posted
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome

# Up to this many sectors, even eigenvalues are quick enough to compute at submission.
_QUICK_SECTORS = 200


def _read(request: SolverRequest, inputs: Inputs) -> OutputEquations:
    given, codes = inputs.asked_matrix("coefficients", request.coefficients, request.dataset_id, request.year)
    rows, columns = (given.flows if isinstance(given, Table) else given).shape
    if rows != columns:
        detail = f"The coefficients have {rows} rows and {columns} columns. Send one row and one column per sector."
        raise InputError("not_square", detail, "/coefficients")
    return OutputEquations(given, codes, posted.vector(request.final_output_share, rows, "/final_output_share"))


def _check(request: SolverRequest, inputs: Inputs) -> None:
    equations = _read(request, inputs)
    if len(equations.names) <= _QUICK_SECTORS:
        equations.solve(request.gva)
    else:
        refuse_flows(equations.coefficients, equations.names, equations.pointer)


def _seconds(request: SolverRequest, inputs: Inputs) -> float:
    return 0.001 + 1e-6 * len(request.final_output_share) ** 2


def _run(request: SolverRequest, inputs: Inputs) -> Outcome:
    equations = _read(request, inputs)
    solution = equations.solve(request.gva)
    levels = {"output": solution.output, "gva": solution.gva, "final_output": solution.final_output}
    shares = {f"{name}_share": ratio(level, level.sum(), np.nan) for name, level in levels.items()}
    shares["gva_to_output"] = ratio(shares["gva_share"], shares["output_share"], np.nan)
    return Outcome({"sectors": equations.codes, **levels, **shares, "warnings": equations.warnings(solution)})


KIND = JobKind(
    name="solver",
    summary="Solve for each sector's output, value added and final output",
    description=(
        "Solves `(I - A)Q = NY` for the given shares of final output, at the level where value added totals `gva`. "
        "`A` is posted, or is a dataset's for one year; a dataset's `value_added` and empty sectors are honoured. "
        "A singular or unproductive matrix, and flows sent as coefficients, are refused."
    ),
    request=SolverRequest,
    result=SolverResult,
    example={"coefficients": [[0.1, 0.12], [0.2, 0.32]], "final_output_share": [0.3, 0.7], "gva": 210},
    check=_check,
    seconds=_seconds,
    run=_run,
)
