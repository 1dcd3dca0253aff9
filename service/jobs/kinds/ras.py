"""The `ras` job."""

from collections.abc import Sequence
from typing import Any

from api_schemas.ras import Balanceable, RasRequest, RasResult
from service.analysis.matrix_checks import check_total_line, matrix_to_balance, negative_cells
from service.arrays import Array
from service.economy.ras import check_margins, ras
from service.economy.tables import Table
from service.errors import InputError, Notice, listing
from service.formats.files import posted
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome

# Up to this many cells, balancing is quick enough to try at submission.
_QUICK_CELLS = 2_500


def _read(
    request: RasRequest, inputs: Inputs
) -> tuple[tuple[Array, Array, Array], dict[str, Any], Balanceable | None, list[Notice]]:
    """The matrix with its margins, the options that go with them, which matrix of a dataset it is, and warnings."""
    given, codes = inputs.asked_matrix("matrix", request.matrix, request.dataset_id, request.year)
    shape = (given.flows if isinstance(given, Table) else given).shape
    rows = posted.vector(request.row_sums, shape[0], "/row_sums")
    columns = posted.vector(request.column_sums, shape[1], "/column_sums")
    of: Balanceable | None = None
    if isinstance(given, Table):
        of, warnings = matrix_to_balance(given, rows, request.of)
        matrix = given.flows if of == "flows" else given.coefficients
    elif request.of is not None:
        raise InputError("invalid_source", "`of` chooses among a dataset's matrices. Leave it out with matrix.", "/of")
    else:
        matrix = given
        warnings = check_total_line(matrix, rows, "Row", "/matrix")
        warnings += check_total_line(matrix.T, columns, "Column", "/matrix")
    fixed = _fixed_cells(request, matrix.shape, codes)
    options = {"fixed": fixed, "rescale": request.rescale, "row_names": codes, "column_names": codes}
    return (matrix, rows, columns), options, of, warnings + _positions_like_codes(request, codes)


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


def _check(request: RasRequest, inputs: Inputs) -> None:
    arrays, options, _, _ = _read(request, inputs)
    if arrays[0].size <= _QUICK_CELLS:
        ras(*arrays, **options, tolerance=request.tolerance, max_iterations=request.max_iterations)
    else:
        check_margins(*arrays, **options)


def _seconds(request: RasRequest, inputs: Inputs) -> float:
    return 0.001 + 1e-6 * len(request.row_sums) * len(request.column_sums)


def _run(request: RasRequest, inputs: Inputs) -> Outcome:
    arrays, options, of, warnings = _read(request, inputs)
    balanced = ras(*arrays, **options, tolerance=request.tolerance, max_iterations=request.max_iterations)
    codes = options["row_names"]
    warnings += balanced.warnings
    if balanced.method == "gras":
        warnings += negative_cells(arrays[0], codes, "The matrix was balanced by GRAS, which keeps every sign.")
    numbers = {"matrix": balanced.matrix, "iterations": balanced.iterations, "residual": balanced.residual}
    return Outcome(numbers | {"method": balanced.method, "of": of, "sectors": codes, "warnings": warnings})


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
