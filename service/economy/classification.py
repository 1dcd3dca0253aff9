"""What a dataset's codes mean, judged together: `10` may be a NACE division, a scheme's sector or a NAICS code."""

import re
from collections.abc import Sequence
from itertools import chain

from service.economy import nace
from service.economy.nace_names import DIVISIONS
from service.economy.schemes import NUMBERED
from service.economy.tables import Sector
from service.errors import InputError, Notice, listing

_BARE = re.compile(r"[0-9]")
_MEANINGLESS_LABEL = re.compile(r"\s*(sector|s)?[\s\d]*", re.IGNORECASE)


def coverages(sectors: Sequence[Sector]) -> tuple[dict[str, nace.Coverage], list[Notice]]:
    """What each code covers. A code that is unknown, or cannot be trusted to be NACE, is left out."""
    numbers = {sector.code.strip().lstrip("0"): sector for sector in sectors}
    serial = [numbers.get(str(number)) for number in range(1, len(sectors) + 1)]
    if all(serial):
        return _by_scheme([sector for sector in serial if sector])
    known = {sector.code: covered for sector in sectors if (covered := nace.coverage(sector.code))}
    if not _digits_are_nace([sector.code for sector in sectors], known):
        known = {code: covered for code, covered in known.items() if not _BARE.match(code.strip())}
    return known, []


def _digits_are_nace(codes: Sequence[str], known: dict[str, nace.Coverage]) -> bool:
    """A NACE table has division 01, which NAICS lacks, and none of the numbers that NACE Rev. 2 skips."""
    starts = [int(found[1]) for code in codes if (found := re.match(r"\s*([0-9]{1,2})", code))]
    has_agriculture = any(1 in nace.divisions(covered) for covered in known.values())
    return has_agriculture and all(start in DIVISIONS for start in starts)


def _by_scheme(sectors: Sequence[Sector]) -> tuple[dict[str, nace.Coverage], list[Notice]]:
    """Sectors numbered 1 to n are those of the paper's scheme of that size, unless their labels say otherwise."""
    name = f"nace-{len(sectors)}"
    numbered = f"The sectors are numbered 1 to {len(sectors)}, so their codes are not NACE divisions"
    if name not in NUMBERED:
        raise InputError("unknown_sector_code", f"{numbered}. Give each one its target in `mapping`.", "/mapping")
    pairs = list(zip(sectors, NUMBERED[name], strict=True))
    labelled = [(own, target) for own, target in pairs if not _MEANINGLESS_LABEL.fullmatch(own.label or "")]
    if strangers := [
        f"{own.code} is {own.label!r:.60} and not {target.sector.label!r}"
        for own, target in labelled
        if not target.keywords.search(own.label or "")
    ]:
        detail = (
            f"{numbered}, and their labels are not those of {name}: {listing(strangers, 3)}. "
            "Give each one its target in `mapping`."
        )
        raise InputError("unknown_sector_code", detail, "/mapping")
    message = f"{numbered}. With no labels to confirm it, they were read as {name}. If they are not, use `mapping`."
    notices = [Notice("scheme_assumed", message)] if len(labelled) < len(pairs) else []
    return {own.code: target.covered for own, target in pairs}, notices


def whole_groups(sectors: Sequence[Sector], branches: Sequence[str]) -> dict[tuple[str, ...], tuple[str, ...]]:
    """The sectors' codes in each of some NACE `branches` that are apart. Those that share a sector are joined."""
    covered = coverages(sectors)[0]
    if strangers := [sector.code for sector in sectors if sector.code not in covered]:
        raise InputError("unknown_sector_code", f"Sector {listing(strangers, 3)} has no NACE Rev. 2 code.")
    groups: dict[tuple[str, ...], set[str]] = {}
    for branch in branches:
        members = {code for code, pieces in covered.items() if pieces & (nace.coverage(branch) or frozenset())}
        joined = [names for names, others in groups.items() if others & members]
        groups[(*chain(*joined), branch)] = members.union(*(groups.pop(names) for names in joined))
    return {names: tuple(code for code in covered if code in members) for names, members in groups.items()}
