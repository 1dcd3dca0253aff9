"""The `ras` job."""

from collections.abc import Sequence

import numpy as np

from api_schemas.ras import Balanceable, RasRequest, RasResult
from service.arrays import Array, array_record
from service.economy.ras import Balanced, check_margins, ras
from service.economy.tables import Table
from service.errors import InputError, Notice, listing
from service.jobs import conversion
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.matrix_source import check_total_line, negative_cells, source

# Up to this many cells, balancing is quick enough to try at submission.
_QUICK_CELLS = 2_500


@array_record
class _Task:
    matrix: Array
    row_sums: Array
    column_sums: Array
    fixed: dict[tuple[int, int], float]
    codes: tuple[str, ...] | None
    of: Balanceable | None
    warnings: list[Notice]


def _read(request: RasRequest, inputs: Inputs) -> _Task:
    given, codes = source("matrix", request.matrix, request.dataset_id, request.year, inputs)
    shape = (given.flows if isinstance(given, Table) else given).shape
    rows = conversion.vector(request.row_sums, shape[0], "/row_sums")
    columns = conversion.vector(request.column_sums, shape[1], "/column_sums")
    of: Balanceable | None = None
    if isinstance(given, Table):
        of, warnings = _choose(given, rows, request.of)
        matrix = given.flows if of == "flows" else given.coefficients
    elif request.of is not None:
        raise InputError("invalid_source", "`of` chooses among a dataset's matrices. Leave it out with matrix.", "/of")
    else:
        matrix = given
        warnings = check_total_line(matrix, rows, "Row", "/matrix")
        warnings += check_total_line(matrix.T, columns, "Column", "/matrix")
    fixed = _fixed_cells(request, matrix.shape, codes)
    return _Task(matrix, rows, columns, fixed, codes, of, warnings + _positions_like_codes(request, codes))


def _choose(table: Table, row_sums: Array, asked: Balanceable | None) -> tuple[Balanceable, list[Notice]]:
    """The matrix to balance. The margins fit the one whose total is nearer to theirs, as a ratio."""
    total, flows, coefficients = (float(np.abs(a).sum()) for a in (row_sums, table.flows, table.coefficients))
    nearer_flows = (total - flows**0.5 * coefficients**0.5) * (flows - coefficients) > 0
    fits: Balanceable = "flows" if nearer_flows else "coefficients"
    sizes = f"The row sums total {total:.6g}, the year's flows {flows:.6g} and its coefficients {coefficients:.6g}"
    if asked is None and fits == "flows":
        message = f"{sizes}, so the flows were balanced. Set `of` to choose."
        return fits, [Notice("margins_read_as_flows", message, table.year)]
    if asked is not None and asked != fits:
        message = f"{sizes}: the margins look like sums of {fits}, and the result is in their unit. Check `of`."
        return asked, [Notice("margins_out_of_scale", message, table.year)]
    return fits, []


def _fixed_cells(
    request: RasRequest, shape: tuple[int, ...], codes: Sequence[str] | None
) -> dict[tuple[int, int], float]:
    positions = {code: position for position, code in enumerate(codes or ())}

    def locate(place: int | str, size: int, pointer: str) -> int:
        position = positions.get(place, -1) if isinstance(place, str) else place
        if not 0 <= position < size:
            by_code = f", or a sector code as text ({listing(codes)})" if codes else ""
            detail = f"The matrix has no place {place!r}. Give a position from 0 to {size - 1}{by_code}."
            raise InputError("unknown_cell", detail, pointer)
        return position

    fixed: dict[tuple[int, int], float] = {}
    for k, cell in enumerate(request.fixed):
        at = locate(cell.row, shape[0], f"/fixed/{k}/row"), locate(cell.column, shape[1], f"/fixed/{k}/column")
        if at in fixed:
            detail = f"The cell in row {cell.row}, column {cell.column} is fixed twice. Keep one value."
            raise InputError("repeated_cell", detail, f"/fixed/{k}")
        fixed[at] = cell.value
    return fixed


def _positions_like_codes(request: RasRequest, codes: Sequence[str] | None) -> list[Notice]:
    """With codes such as "1" to "14", the number 3 is easily meant as the sector "3"."""
    if not codes:
        return []
    numbers = sorted({place for cell in request.fixed for place in (cell.row, cell.column) if isinstance(place, int)})
    doubtful = [f'{n} is sector "{codes[n]}"' for n in numbers if str(n) in codes and codes[n] != str(n)]
    message = f"In fixed, numbers are positions from 0: {listing(doubtful)}. To name a sector, send its code as text."
    return [Notice("position_not_code", message)] if doubtful else []


def _balance(task: _Task, request: RasRequest) -> Balanced:
    return ras(
        task.matrix,
        task.row_sums,
        task.column_sums,
        fixed=task.fixed,
        tolerance=request.tolerance,
        max_iterations=request.max_iterations,
        rescale=request.rescale,
        row_names=task.codes,
        column_names=task.codes,
    )


def _check(request: RasRequest, inputs: Inputs) -> None:
    task = _read(request, inputs)
    if task.matrix.size <= _QUICK_CELLS:
        _balance(task, request)
    else:
        check_margins(
            task.matrix,
            task.row_sums,
            task.column_sums,
            fixed=task.fixed,
            rescale=request.rescale,
            row_names=task.codes,
            column_names=task.codes,
        )


def _seconds(request: RasRequest, inputs: Inputs) -> float:
    return 0.001 + 1e-6 * len(request.row_sums) * len(request.column_sums)


def _run(request: RasRequest, inputs: Inputs) -> Outcome:
    task = _read(request, inputs)
    balanced = _balance(task, request)
    warnings = [*task.warnings, *balanced.warnings]
    if balanced.method == "gras":
        warnings += negative_cells(task.matrix, task.codes, "The matrix was balanced by GRAS, which keeps every sign.")
    return Outcome(
        {
            "matrix": balanced.matrix,
            "iterations": balanced.iterations,
            "residual": balanced.residual,
            "method": balanced.method,
            "of": task.of,
            "sectors": task.codes,
            "warnings": warnings,
        }
    )


KIND = JobKind(
    name="ras",
    summary="Balance a matrix to row and column sums",
    description=(
        "Scales the rows and columns of a posted matrix, or of a dataset's coefficients or flows, until they add up to "
        "`row_sums` and `column_sums`. Zeros and signs are kept; negative cells are balanced by GRAS. Margins with "
        "unequal totals, or that the zeros make unreachable, are refused with the rows and columns at fault."
    ),
    request=RasRequest,
    result=RasResult,
    example={"matrix": [[10, 30], [20, 80]], "row_sums": [45, 105], "column_sums": [35, 115]},
    check=_check,
    seconds=_seconds,
    run=_run,
)
