"""Schemes of sectors, written in NACE Rev. 2 divisions.

The numbered ones, of 14, 10, 6 and 3 sectors, are those of Dobrescu (2018, Appendix 1b). `nace-a10` and `nace-a21` are
the branches and the sections of national accounts.
"""

import re
from dataclasses import dataclass

from service.economy import nace
from service.economy.nace_names import SECTIONS
from service.economy.tables import Group, Sector


@dataclass(frozen=True)
class Target:
    """A scheme's sector. `keywords` finds a numbered one in a label that someone else wrote."""

    sector: Sector
    covered: nace.Coverage
    keywords: re.Pattern[str] = re.compile("")


# Label, group, divisions and keywords.
_Row = tuple[str, Group, str, str]

_CONSTRUCTION: _Row = ("Construction", "secondary", "41-43", "construc")
_TRANSPORT: _Row = ("Transport and communications", "tertiary", "49-53, 61", "transport")
_SERVICES: _Row = ("Trade and services", "tertiary", "45-47, 55-60, 62-99", "servic")
_FIRST_NINE: tuple[_Row, ...] = (
    ("Agriculture, forestry and fishing", "primary", "01-03", "agri"),
    ("Mining and quarrying", "primary", "05-09", "mining|extract"),
    ("Electricity, heat and water", "primary", "35-39", "energ|electri|utilit"),
    ("Food, drinks and tobacco", "secondary", "10-12", "food|aliment"),
    ("Textiles, paper and furniture", "secondary", "13-18, 31-33", "textil"),
    ("Machinery and equipment", "secondary", "25-30", "machin|equipment"),
    ("Other manufacturing", "secondary", "19-24", "manufactur"),
    _CONSTRUCTION,
    _TRANSPORT,
)
_ROWS: dict[str, tuple[_Row, ...]] = {
    "nace-14": (
        *_FIRST_NINE,
        ("Trading services", "tertiary", "45-47, 55-56, 90-99", "trad|commerc"),
        ("Finance and real estate", "tertiary", "64-68", "financ"),
        ("Social services", "tertiary", "84-88", "social"),
        ("Creative services", "tertiary", "58-60, 62-63", "creativ"),
        ("Professional services", "tertiary", "69-82", "profes"),
    ),
    "nace-10": (*_FIRST_NINE, _SERVICES),
    "nace-6": (
        ("Agriculture, forestry, fishing and food", "primary", "01-03, 10-12", "agri.*food"),
        ("Mining and energy", "primary", "05-09, 35-39", "(mining|extract).*(energ|electri|utilit)"),
        ("Manufacturing, without food", "secondary", "13-33", "manufactur"),
        # The appendix misprints this row: it gives the NACE divisions in place of its own branches 38-40.
        _CONSTRUCTION,
        _TRANSPORT,
        _SERVICES,
    ),
    # The 14 sectors merged by group, so food is secondary, although the six-sector scheme puts it with agriculture.
    "nace-3": (
        ("Primary", "primary", "01-09, 35-39", "primar"),
        ("Secondary", "secondary", "10-33, 41-43", "sec[ou]ndar"),
        ("Tertiary", "tertiary", "45-99", "terti"),
    ),
}


def _target(number: int, label: str, group: Group, divisions: str, keywords: str) -> Target:
    covered = nace.coverage(divisions)
    assert covered
    return Target(Sector(str(number), label, group), covered, re.compile(keywords, re.IGNORECASE))


NUMBERED = {name: tuple(_target(number, *row) for number, row in enumerate(rows, 1)) for name, rows in _ROWS.items()}

_BRANCHES = ("A", "B-E", "F", "G-I", "J", "K", "L", "M_N", "O-Q", "R-U")
_BRANCH_LABELS = {
    "B-E": "Industry, without construction",
    "G-I": "Trade, transport, accommodation and food services",
    "M_N": "Professional, administrative and support services",
    "O-Q": "Public administration, education and health",
    "R-U": "Arts, recreation and other services",
}


def group_of(covered: nace.Coverage) -> Group | None:
    """The one of Dobrescu's three groups that holds all of it. None holds B-E, as mining and energy are primary."""
    return next((target.sector.group for target in NUMBERED["nace-3"] if covered <= target.covered), None)


def _lettered(code: str) -> Target:
    covered = nace.coverage(code)
    assert covered
    return Target(Sector(code, _BRANCH_LABELS.get(code) or SECTIONS[code][2], group_of(covered)), covered)


SCHEMES = NUMBERED | {"nace-a10": tuple(map(_lettered, _BRANCHES)), "nace-a21": tuple(map(_lettered, SECTIONS))}
