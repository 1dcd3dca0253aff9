"""Merge a dataset's sectors into fewer.

    Z* = S·Z·S',   x* = S·x

Z is a matrix of flows and x a vector, such as output. S[k, i] is 1 if sector i belongs to target k, and otherwise 0.
Flows are added, never coefficients, so every total is kept. Deflators are chain-linked.

Source: Miller and Blair (2009), section 4.9.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.classification import coverages
from service.economy.nace import Coverage, label_of
from service.economy.schemes import NUMBERED, SCHEMES, Target, group_of
from service.economy.tables import Dataset, Sector, Table
from service.errors import InputError, Notice, json_pointer, listing

_MOST_NAMED = 30


@array_record
class Merger:
    """The targets, and S as `members` (targets, sectors)."""

    sectors: tuple[Sector, ...]
    members: Array
    notices: list[Notice]

    def applied_to(self, dataset: Dataset) -> Dataset:
        deflators = _chained_deflators([table for table in dataset.tables if table.deflator is not None], self.members)
        tables = tuple(replace(_summed(t, self.members), deflator=deflators.get(t.year)) for t in dataset.tables)
        return replace(dataset, sectors=self.sectors, tables=tables)


def aggregate(
    dataset: Dataset, *, scheme: str | None = None, mapping: Mapping[str, str] | None = None
) -> tuple[Dataset, list[Notice]]:
    """Add up every matrix and vector by target. The dataset keeps its name."""
    found = merger(dataset.sectors, scheme, mapping)
    return found.applied_to(dataset), found.notices


def merger(own: Sequence[Sector], scheme: str | None, mapping: Mapping[str, str] | None = None) -> Merger:
    """`mapping` gives a code its target: alone, for every code; beside `scheme`, for the codes that it names."""
    if scheme is None and not mapping:
        raise InputError("no_aggregation", f"Give a `scheme` ({listing(list(SCHEMES))}) or a `mapping`.", "/scheme")
    target_of, codes = dict(mapping or {}), [sector.code for sector in own]
    if invented := [code for code in target_of if code not in codes]:
        detail = f"`mapping` names {_named(invented)}, which the dataset lacks. Its codes are {_named(codes)}."
        raise InputError("unknown_sector", detail, json_pointer("mapping", invented[0]))
    notices: list[Notice] = []
    if scheme is None:
        sectors = _mapped_sectors(own, target_of)
    else:
        sectors, target_of, notices = _by_scheme(own, scheme, target_of)
    members = np.array([[target_of[code] == sector.code for code in codes] for sector in sectors], dtype=float)
    for sector, row in zip(sectors, members, strict=True):
        if not row.any():
            message = f"No sector of the dataset belongs to {sector.code} ({sector.label}). It is kept, and is empty."
            notices.append(Notice("target_without_members", message, sector=sector.code))
    return Merger(sectors, members, notices)


def fitting_schemes(sectors: Sequence[Sector]) -> list[str]:
    """The schemes that merge some of these sectors, and need no `mapping`."""
    found = []
    for scheme in SCHEMES:
        with suppress(InputError):
            if merger(sectors, scheme).members.sum(axis=1).max() > 1:
                found.append(scheme)
    return found


def _chained_deflators(tables: Sequence[Table], members: Array) -> dict[int, Array]:
    """P*(t) = P*(t - 1)·ΣGVA(t) / Σ(GVA(t)·P(t - 1) / P(t)), so real growth is the members' at previous-year prices.

    The first year's is the members' mean. Where a sum is not positive, the members count by their size.
    """
    found, level, before = {}, np.ones(len(members)), np.ones(members.shape[1])
    for table in tables:
        assert table.deflator is not None
        back, link = before / table.deflator, np.ones(len(members))
        for weights in (np.ones_like(back), np.abs(table.gva), table.gva):
            now, then = members @ weights, members @ (weights * back)
            link = np.where((now > 0) & (then > 0), ratio(now, then), link)
        found[table.year] = level = level * link
        before = table.deflator
    return found


def _summed(table: Table, members: Array) -> Table:
    arrays = {
        name: members @ array @ members.T if array.ndim == 2 else members @ array
        for name, array in table.arrays().items()
    }
    return Table.from_arrays(table.year, arrays)


def _named(codes: Sequence[str]) -> str:
    return listing([repr(code) for code in codes], _MOST_NAMED)


def _mapped_sectors(sectors: Sequence[Sector], target_of: Mapping[str, str]) -> tuple[Sector, ...]:
    """The targets, by number if all are numbers, otherwise in the order of their first members."""
    if missed := [sector.code for sector in sectors if sector.code not in target_of]:
        detail = f"`mapping` misses {_named(missed)}. Give every sector a target; one that stays maps to itself."
        raise InputError("incomplete_mapping", detail, "/mapping")
    members: dict[str, list[Sector]] = {}
    for sector in sectors:
        members.setdefault(target_of[sector.code], []).append(sector)
    codes = sorted(members, key=int) if all(code.isdecimal() for code in members) else list(members)
    return tuple(_merged(code, members[code]) for code in codes)


def _merged(code: str, members: Sequence[Sector]) -> Sector:
    if len(members) == 1:
        return replace(members[0], code=code)
    groups = {member.group for member in members}
    label = listing([(member.label or member.code)[:200] for member in members], 3)
    return Sector(code, label, groups.pop() if len(groups) == 1 else None)


def _by_scheme(
    sectors: Sequence[Sector], scheme: str, chosen: Mapping[str, str]
) -> tuple[tuple[Sector, ...], dict[str, str], list[Notice]]:
    if scheme not in SCHEMES:
        raise InputError("unknown_scheme", f"There is no scheme {scheme!r}. Use {listing(list(SCHEMES))}.", "/scheme")
    targets = SCHEMES[scheme]
    for code, wanted in chosen.items():
        if all(target.sector.code != wanted for target in targets):
            offered = listing([target.sector.code for target in targets], _MOST_NAMED)
            detail = f"`mapping` sends {code!r} to {wanted!r}, but the sectors of {scheme} are {offered}."
            raise InputError("unknown_sector", detail, json_pointer("mapping", code))
    left = [sector.code for sector in sectors if sector.code not in chosen]
    known, notices = coverages(sectors) if left else ({}, [])
    if unknown := [code for code in left if code not in known]:
        detail = (
            f"These codes cannot be read as NACE Rev. 2, ISIC Rev. 4 or CPA: {_named(unknown)}. Bare numbers count "
            "only in a table that has division 01 and no number that NACE lacks. Give each its target in `mapping`."
        )
        raise InputError("unknown_sector_code", detail, "/mapping")
    covered = {code: known[code] for code in left}
    _refuse_overlaps(covered)
    # A numbered scheme is known by its count of sectors, so it has to keep them all.
    for sector in sectors if scheme not in NUMBERED else ():
        if spanned := _spanned(covered.get(sector.code, frozenset()), targets):
            pieces, parts = covered[sector.code], " and ".join(target.sector.code for target in spanned)
            kept = Target(Sector(sector.code, sector.label or label_of(sector.code), group_of(pieces)), pieces)
            # A target that `mapping` names stays beside it, and takes nothing else.
            named = [replace(each, covered=frozenset()) for each in spanned if each.sector.code in chosen.values()]
            first = targets.index(spanned[0])
            targets = (*targets[:first], kept, *named, *(each for each in targets[first:] if each not in spanned))
            message = f"The tables do not tell {parts} of {scheme} apart, so they stay together as {sector.code}."
            notices.append(Notice("targets_kept_together", message, sector=sector.code))
    return tuple(target.sector for target in targets), _placed(covered, scheme, targets) | dict(chosen), notices


def _spanned(pieces: Coverage, targets: Sequence[Target]) -> list[Target]:
    """The targets that a sector consists of, if they are several and it holds each one whole."""
    touched = [target for target in targets if target.covered & pieces]
    return touched if len(touched) > 1 and all(target.covered <= pieces for target in touched) else []


def _refuse_overlaps(covered: Mapping[str, Coverage]) -> None:
    owner: dict[str, str] = {}
    pairs: list[str] = []
    for code, pieces in covered.items():
        others = {owner.setdefault(piece, code) for piece in pieces} - {code}
        pairs += [f"{other!r} and {code!r}" for other in sorted(others)]
    if pairs:
        detail = (
            f"These codes overlap, so their sum would count flows twice: {listing(pairs)}. Remove the parent or its "
            "children from the tables. If they are in fact distinct, give them their targets in `mapping`."
        )
        raise InputError("overlapping_sectors", detail, "/mapping")


def _placed(covered: Mapping[str, Coverage], scheme: str, targets: Sequence[Target]) -> dict[str, str]:
    touched = {code: [each.sector for each in targets if each.covered & pieces] for code, pieces in covered.items()}
    if straddling := [
        f"{code!r} lies in " + " and ".join(f"{sector.code} ({sector.label})" for sector in found)
        for code, found in touched.items()
        if len(found) > 1
    ]:
        detail = (
            f"A sector cannot be split between those of {scheme}: {listing(straddling, _MOST_NAMED)}. "
            "Use a coarser scheme, or choose each one's target in `mapping`, beside `scheme`."
        )
        raise InputError("straddling_sector", detail, "/mapping")
    return {code: found[0].code for code, found in touched.items()}
