"""The `solver` job."""

import numpy as np

from api_schemas.solver import SolverRequest, SolverResult
from service.arrays import Array, array_record, ratio
from service.economy.leontief import Solution, refuse_flows, require_productive, solve
from service.economy.tables import Table
from service.errors import InputError, Notice
from service.jobs import conversion
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.matrix_source import check_total_line, negative_cells, source

# Up to this many sectors, even eigenvalues are quick enough to compute at submission.
_QUICK_SECTORS = 200
# Shares printed to six decimals miss 1 by less than this.
_ROUNDING = 1e-4


@array_record
class _Task:
    coefficients: Array
    shares: Array
    other_input_share: Array | float
    empty: list[int]
    codes: tuple[str, ...] | None
    warnings: list[Notice]

    @property
    def names(self) -> tuple[str, ...]:
        return self.codes or tuple(f"position {position}" for position in range(len(self.shares)))

    @property
    def pointer(self) -> str:
        return "/year" if self.codes else "/coefficients"


def _read(request: SolverRequest, inputs: Inputs) -> _Task:
    given, codes = source("coefficients", request.coefficients, request.dataset_id, request.year, inputs)
    coefficients = given.coefficients if isinstance(given, Table) else given
    rows, columns = coefficients.shape
    if rows != columns:
        detail = f"The coefficients have {rows} rows and {columns} columns. Send one row and one column per sector."
        raise InputError("not_square", detail, "/coefficients")
    shares = conversion.vector(request.final_output_share, rows, "/final_output_share")
    warnings = _check_shares(shares)
    if not isinstance(given, Table):
        warnings += check_total_line(coefficients, shares, "Row", "/coefficients")
        return _Task(coefficients, shares, 0.0, [], None, warnings)
    other = ratio(given.other_inputs, given.output)
    return _Task(coefficients, shares, other, np.flatnonzero(given.output == 0).tolist(), codes, warnings)


def _check_shares(shares: Array) -> list[Notice]:
    total = shares.sum()
    said = f"The final output shares add up to {total:.6g}"
    if total <= 1e-9 * np.abs(shares).sum():
        raise InputError("invalid_shares", f"{said}. Send shares that add up to 1.", "/final_output_share")
    return [Notice("shares_normalized", f"{said}, and were divided by that.")] if abs(total - 1) > _ROUNDING else []


def _solve(task: _Task, gva: float) -> Solution:
    require_productive(task.coefficients, task.names, task.pointer)
    pinned = dict.fromkeys(task.empty, 0.0)
    return solve(task.coefficients, task.shares, gva, other_input_share=task.other_input_share, pinned=pinned)


def _check(request: SolverRequest, inputs: Inputs) -> None:
    task = _read(request, inputs)
    if len(task.shares) <= _QUICK_SECTORS:
        _solve(task, request.gva)
    else:
        refuse_flows(task.coefficients, task.names, task.pointer)


def _seconds(request: SolverRequest, inputs: Inputs) -> float:
    return 0.001 + 1e-6 * len(request.final_output_share) ** 2


def _sector_warnings(task: _Task, solution: Solution) -> list[Notice]:
    names = task.names

    def notice(code: str, sector: int, what: str) -> Notice:
        subject = f"Sector {names[sector]}" if task.codes else f"The sector at {names[sector]}"
        return Notice(code, f"{subject} {what}", sector=task.codes[sector] if task.codes else None)

    empty = "has no output in the table and keeps none. Its share is not used: its final output is what others import."
    negative = "gets a negative output, because its negative final output exceeds what the other sectors buy from it."
    losing = "gets a negative value added, because its inputs cost more than its output."
    return [
        *(notice("empty_sector", j, empty) for j in task.empty),
        *(notice("negative_output", j, negative) for j in np.flatnonzero(solution.output < 0).tolist()),
        *(
            notice("negative_value_added", j, losing)
            for j in np.flatnonzero((solution.gva < 0) & (solution.output > 0)).tolist()
        ),
    ]


def _run(request: SolverRequest, inputs: Inputs) -> Outcome:
    task = _read(request, inputs)
    solution = _solve(task, request.gva)
    levels = {"output": solution.output, "gva": solution.gva, "final_output": solution.final_output}
    shares = {f"{name}_share": ratio(level, level.sum(), np.nan) for name, level in levels.items()}
    negative = negative_cells(task.coefficients, task.codes, "They were used as they are.")
    return Outcome(
        {
            "sectors": task.codes,
            **levels,
            **shares,
            "gva_to_output": ratio(shares["gva_share"], shares["output_share"], np.nan),
            "warnings": [*task.warnings, *negative, *_sector_warnings(task, solution)],
        }
    )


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
