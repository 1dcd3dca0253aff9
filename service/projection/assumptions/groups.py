"""Known values of sectors and of groups of sectors, and how the groups lie within each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from service.arrays import Array, Labels, array_record
from service.economy import nace
from service.economy.classification import coverages
from service.economy.tables import Sector
from service.errors import InputError, listing
from service.projection.structure import GROUPS, sector_groups

# Subsidies on inputs can lift value added a little above output.
_MOST_MARGIN = 1.05


@dataclass(frozen=True)
class Known:
    """Value added or output in one projected year, of a `sector` (which may be a code for several) or of `sectors`."""

    year: int
    sector: str | None = None
    gva: float | None = None
    output: float | None = None
    sectors: tuple[str, ...] | None = None

    @property
    def name(self) -> str:
        return f"sector {self.sector!r}" if self.sectors is None else f"the group of {listing(self.sectors) or 'none'}"


@array_record
class Nest:
    """One year's known amounts of one measure. Group 0 is the whole economy, and a group comes after its parent.

    `cell` (n,) gives each sector the smallest group that holds it. `amounts` (k,) is NaN for group 0.
    """

    names: tuple[str, ...]
    amounts: Array
    parents: tuple[int, ...]
    cell: Labels

    @classmethod
    def of(cls, groups: Sequence[tuple[Known, Sequence[int], float]], count: int) -> Self:
        """From each entry, its members' positions, and its amount."""
        ordered, cell, parents = sorted(groups, key=lambda group: -len(group[1])), [0] * count, [0]
        names = ("the economy", *(entry.name for entry, _, _ in ordered))
        for entry, members, _ in ordered:
            if len(around := {cell[k] for k in members}) > 1:
                detail = (
                    f"`known`: in {entry.year}, {entry.name} and {names[max(around)]} overlap in part. "
                    "Give groups that are apart, or that lie wholly within each other."
                )
                raise InputError("overlapping_groups", detail, "/known")
            for k in members:
                cell[k] = len(parents)
            parents.append(around.pop())
        return cls(names, np.array([np.nan, *(amount for _, _, amount in ordered)]), tuple(parents), np.array(cell))

    def __bool__(self) -> bool:
        return len(self.parents) > 1

    def members(self, group: int) -> Labels:
        """The positions of a group's sectors, its subgroups' included."""
        inside = {group}
        for other in range(group + 1, len(self.parents)):
            if self.parents[other] in inside:
                inside.add(other)
        return np.flatnonzero(np.isin(self.cell, list(inside)))


@dataclass(frozen=True)
class KnownYear:
    gva: Nest
    output: Nest


def known_years(
    known: Sequence[Known], years: Sequence[int], sectors: tuple[Sector, ...], *, linked: bool
) -> dict[int, KnownYear]:
    """The checked entries by year. With `link`, those of the linking year are passed over."""
    positions = {sector.code: (k,) for k, sector in enumerate(sectors)}
    merged: dict[int, dict[object, tuple[Known, tuple[int, ...]]]] = {}
    for position, entry in enumerate(known):
        try:
            members = _members(entry, positions, sectors)
            if linked and entry.year == years[0] - 1:
                continue
            key, found = entry.sector or members, merged.setdefault(entry.year, {})
            found[key] = _checked(entry, found[key][0] if key in found else None, bool(members), years), members
        except InputError as error:
            detail = f"`known`: {entry.name} in {entry.year} {error.detail}"
            raise InputError(error.code, detail, f"/known/{position}") from None

    def nest(entries: Sequence[tuple[Known, tuple[int, ...]]], measure: str) -> Nest:
        given = [(entry, members, getattr(entry, measure)) for entry, members in entries if members]
        return Nest.of([group for group in given if group[2] is not None], len(sectors))

    by_year = {year: list(merged[year].values()) for year in sorted(merged)}
    nests = {year: KnownYear(nest(entries, "gva"), nest(entries, "output")) for year, entries in by_year.items()}
    return {year: both for year, both in nests.items() if both.gva or both.output}


def _checked(entry: Known, earlier: Known | None, has_members: bool, years: Sequence[int]) -> Known:
    """The entry, joined with an `earlier` one for the same sectors and year."""
    if entry.year not in years:
        raise InputError("year_outside_horizon", f"is outside the horizon. Give years from {years[0]} to {years[-1]}.")
    if entry.gva is None and entry.output is None:
        raise InputError("empty_known", "has no value. Give `gva`, `output` or both.")
    if not has_members and (entry.gva or entry.output):
        raise InputError("unknown_sector", "holds no sector of the dataset, so it can only be 0. Leave it out.")
    if earlier:
        gva = earlier.gva if entry.gva is None else entry.gva
        entry = replace(entry, gva=gva, output=earlier.output if entry.output is None else entry.output)
        if earlier.gva not in (None, entry.gva) or earlier.output not in (None, entry.output):
            raise InputError("contradictory_known", "is given twice, with different values. Keep one.")
    if entry.gva and entry.output is not None and (entry.output == 0 or entry.gva > _MOST_MARGIN * entry.output):
        detail = f"has value added of {entry.gva:g} from an output of {entry.output:g}. Change one."
        raise InputError("contradictory_known", detail)
    return entry


def _members(entry: Known, positions: dict[str, tuple[int]], sectors: tuple[Sector, ...]) -> tuple[int, ...]:
    if (entry.sector is None) == (entry.sectors is None):
        raise InputError("invalid_request", "needs either `sector` or `sectors`, and not both.")
    if entry.sector is not None:
        return positions.get(entry.sector) or covered_by(entry.sector, sectors)
    return tuple(sorted({k for code in entry.sectors or () for k in positions.get(code) or covered_by(code, sectors)}))


@lru_cache(maxsize=256)
def covered_by(code: str, sectors: tuple[Sector, ...]) -> tuple[int, ...]:
    """The positions of the sectors in a group such as `secondary`, or under a NACE code such as `B-E`."""
    codes = [sector.code for sector in sectors]
    if code in GROUPS and None not in (groups := sector_groups(sectors)):
        return tuple(k for k, group in enumerate(groups) if group == code)
    unknown = f"names {code!r}, which is not in the dataset. Its sectors are {listing(codes, 20)}."
    # A bare number is far more often a mistyped sector than a NACE division.
    if code.isdecimal() or (wanted := nace.coverage(code)) is None:
        raise InputError("unknown_sector", unknown)
    try:
        covered = coverages(sectors)[0]
    except InputError:
        covered = {}
    if strangers := [own for own in codes if own not in covered]:
        way = f"As a NACE code it cannot be placed, since {listing(strangers, 3)} is none. List its `sectors`."
        raise InputError("unknown_sector", f"{unknown} {way}")
    if cut := [own for own in codes if covered[own] & wanted and not covered[own] <= wanted]:
        detail = f"cuts through sector {listing(cut)}. Give it together with the rest of that sector, as `sectors`."
        raise InputError("straddling_sector", detail)
    return tuple(k for k, own in enumerate(codes) if covered[own] <= wanted)
