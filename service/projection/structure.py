"""A projected year: a whole table per unit of GVA, and the indicators that follow from it (Dobrescu 2018).

    GVA = Q(1 - sca - o)  (10a),    NY = Q - AQ  (11),    NIF = AQ - sca·Q  (4),    GVA = NY + NIF - oQ  (6)

Q is output, A the coefficients with column sums sca, o the other inputs per unit of output, and NY final output. The
net inter-sectoral flows NIF are what a sector sells to the others less what it buys from them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import Group, Sector, Table
from service.errors import InputError

GROUPS: tuple[Group, ...] = get_args(Group)
_LEVELS = ("output", "gva", "final_output", "net_intersectoral_flows", "other_inputs")
_SHARES = ("output_share", "gva_share", "final_output_share")

# The three domains of the 14 sectors (Dobrescu 2018, IV.7).
_GROUP_OF_CODE = {str(code): GROUPS[(code > 3) + (code > 8)] for code in range(1, 15)}


@dataclass(frozen=True)
class Adjustments:
    """What was done to a year's raw forecasts. The defaults mean that nothing was."""

    row_factor: float = 1.0
    column_factor: float = 1.0
    share_sum: float = 1.0
    margin_step: float = 1.0
    ras_iterations: int = 0
    ras_residual: float = 0.0
    capped_sectors: tuple[str, ...] = ()
    pinned_sectors: tuple[str, ...] = ()


@array_record
class Structure:
    """One year of an economy whose GVA adds up to 1: multiply `levels` by the total to have money.

    `coefficients` has shape (n, n), and every vector (n,). `known_cells` holds what `intervals.Errors.stored` gives.
    """

    year: int
    coefficients: Array
    row_sums: Array
    column_sums: Array
    output_share: Array
    gva_share: Array
    final_output_share: Array
    gva_to_output: Array
    groups: dict[Group, dict[str, float]] | None
    levels: dict[str, Array]
    held_sectors: tuple[str, ...] = ()
    adjustments: Adjustments = field(default_factory=Adjustments)
    intervals: Mapping[str, Mapping[str, Array]] | None = None
    causes: Mapping[str, Mapping[str, Array]] | None = None
    demand: Mapping[str, Array] | None = None
    known_cells: Mapping[str, Array] = field(default_factory=dict)


def sector_groups(sectors: Sequence[Sector]) -> list[Group | None]:
    """Each sector's own group or, when the codes are 1 to 14, the paper's."""
    papers = _GROUP_OF_CODE if {sector.code for sector in sectors} == _GROUP_OF_CODE.keys() else {}
    return [sector.group or papers.get(sector.code) for sector in sectors]


def group_members(sectors: Sequence[Sector]) -> Array | None:
    """1 where a sector belongs to a group, in shape (3, n); None unless every sector has a group."""
    groups = sector_groups(sectors)
    return None if None in groups else np.array([[float(own == group) for own in groups] for group in GROUPS])


def other_input_share(table: Table) -> Array:
    """o = 1 - sca - value_added / Q: taxes on inputs and the like. 0 without `value_added`, as in the papers."""
    return ratio(table.other_inputs, table.output)


def structure(
    year: int, coefficients: Array, output: Array, other_inputs: Array, members: Array | None = None
) -> Structure:
    """One year of `structures`."""
    return structures([year], coefficients[None], output[None], other_inputs[None], members)[0]


def structures(
    years: Sequence[int],
    coefficients: Array,
    output: Array,
    other_inputs: Array,
    members: Array | None = None,
    **by_year: Sequence[Any],
) -> list[Structure]:
    """Complete H years from A (H, n, n), Q at any scale and o (H, n), and the groups' `members` (Dobrescu 2018).

    `by_year` gives further fields of each `Structure`.
    """
    column_sums, row_sums = coefficients.sum(axis=1), coefficients.sum(axis=2)
    sales, bought, other = (coefficients @ output[..., None])[..., 0], column_sums * output, other_inputs * output
    # In the order of `_LEVELS`; the first three are also reported as shares.
    levels = np.array([output, output - bought - other, output - sales, sales - bought, other])
    sums = levels[:3].sum(axis=2, keepdims=True)
    if not (
        usable := (sums[1] > 0) & (np.abs(sums).min(axis=0) > 1e-9 * np.abs(output).sum(axis=1, keepdims=True))
    ).all():
        raise InputError(
            "no_value_added",
            f"The economy projected for {years[int(usable.argmin())]} has no positive value added, or no final "
            "output, to share out. Check that the last table's flows, output and value added are in one unit.",
        )
    shares = levels[:3] / sums
    levels /= sums[1]
    gva_to_output = ratio(shares[1], shares[0], undefined=np.nan)
    groups = None if members is None else (shares @ members.T).transpose(1, 2, 0).tolist()
    return [
        Structure(
            year=year,
            coefficients=coefficients[h],
            row_sums=row_sums[h],
            column_sums=column_sums[h],
            output_share=shares[0, h],
            gva_share=shares[1, h],
            final_output_share=shares[2, h],
            gva_to_output=gva_to_output[h],
            groups=None
            if groups is None
            else {name: dict(zip(_SHARES, row, strict=True)) for name, row in zip(GROUPS, groups[h], strict=True)},
            levels=dict(zip(_LEVELS, levels[:, h], strict=True)),
            **{name: values[h] for name, values in by_year.items()},
        )
        for h, year in enumerate(years)
    ]
