"""Which of a file's codes add up to each of a dataset's sectors. Finer codes are summed, and none is ever split."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from service.economy import nace
from service.economy.classification import coverages
from service.economy.tables import Sector
from service.errors import InputError, listing

# Tables often leave out households as employers and extraterritorial bodies, which are tiny.
_NEGLIGIBLE = nace.coverage("T-U") or frozenset()


def known_coverages(sectors: Sequence[Sector]) -> dict[str, nace.Coverage]:
    """What each code covers, for those that can be read as NACE."""
    with suppress(InputError):
        return coverages(sectors)[0]
    return {}


@dataclass(frozen=True)
class Match:
    """`members` are the file's codes by sector. `gaps` says, by sector, why they do not make up the whole of it."""

    members: dict[str, tuple[str, ...]]
    gaps: dict[str, str]

    @property
    def used(self) -> set[str]:
        return {code for codes in self.members.values() for code in codes}


def match(
    sectors: Mapping[str, nace.Coverage], offered: Mapping[str, nace.Coverage], own: Collection[str] = ()
) -> Match:
    """A coverage is empty where it is unknown. The codes in `own` are the dataset's, whatever they cover.

    A sector takes the widest codes that lie within it, so a subtotal and its parts are never both counted.
    """
    absent = _NEGLIGIBLE.difference(*sectors.values())
    widest_first = sorted(offered, key=lambda code: -len(offered[code]))
    members: dict[str, tuple[str, ...]] = {}
    gaps = {}
    for sector, whole in sectors.items():
        if sector in own and sector in offered:
            members[sector] = (sector,)
            continue
        taken, left = [], set(whole)
        for code in widest_first:
            if offered[code] & whole and offered[code] - absent <= left:
                taken.append(code)
                left -= offered[code]
        members[sector] = tuple(code for code in offered if code in taken)
        # Not every number of a group or class exists, so several parts of one division pass for all of it.
        parts = Counter(division for code in taken for division in nace.divisions(offered[code]))
        missing = frozenset(piece for piece in left - _NEGLIGIBLE if parts[int(piece[:2])] < 2)
        wider = [code for code in reversed(widest_first) if offered[code] & (missing or left)]
        if wider and (missing or not taken):
            gaps[sector] = f"{sector!r} is only a part of the file's {wider[0]!r}, which cannot be split"
        elif missing and taken:
            gaps[sector] = f"{sector!r} lacks NACE division {listing(sorted(nace.divisions(missing)))}"
        elif missing or not whole:
            gaps[sector] = f"{sector!r} has no figure"
    return Match(members, gaps)
