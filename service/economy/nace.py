"""What a NACE Rev. 2, ISIC Rev. 4 or CPA code covers, however it is spelled."""

import re
from functools import lru_cache

from service.economy.nace_names import DIVISIONS, PARTS, SECTIONS

# Pieces of the economy, each named by its division's two digits and then a class ("1011") or a letter ("68A").
Coverage = frozenset[str]

_CLASSES = [f"{group}{member}" for group in range(1, 10) for member in range(1, 10)]
# A publisher's own split of a division. Its content is not standard, so it is only known to lie in the division.
_LETTERED = [*"ABCDEF", "OTHER"]
_PIECES = {division: [f"{division:02}{part}" for part in _CLASSES + _LETTERED] for division in DIVISIONS}

_PREFIX = re.compile(r"\A(?:CPA|TTL|DOM|IMP|NACE|ISIC)[_ ]?")
_LIST = re.compile(r"[&+,;/]| AND ")
# A dot after B, D or P makes an ESA transaction: D.21.
_NUMBER = r"(?:([A-U])(?:(?<![BDP])\.)?(?=\d\d))?(\d{1,2}\.\d\d?|\d{1,4})"
_NUMBERS = re.compile(rf"{_NUMBER}(?:(?:TO|[-_T]){_NUMBER})?", re.ASCII)
_PART = re.compile(rf"([A-U]?\d\d)_?({'|'.join(_LETTERED)})", re.ASCII)
_SECTIONS = re.compile(r"([A-U])(?:[-_T]([A-U]))?")
_LONGEST_CODE = 200


def coverage(code: str) -> Coverage | None:
    """What `code` covers, or None if it is unknown. A child's coverage is a subset of its parent's.

    Bare digits are read as NACE: whether a table's `22` is NACE, NAICS or a row number shows only in its other codes.
    """
    return _coverage(code) if len(code) <= _LONGEST_CODE else None


def divisions(covered: Coverage) -> frozenset[int]:
    """The divisions that a coverage touches."""
    return frozenset(int(piece[:2]) for piece in covered)


def label_of(code: str) -> str | None:
    """A short English name, or None if the code is unknown."""
    if (covered := coverage(code)) is None:
        return None
    if name := next((name for part, name in PARTS.items() if coverage(part) == covered), None):
        return name
    names, left = {}, set(divisions(covered))
    for first, last, name in SECTIONS.values():
        if _span(first, last) <= covered:
            names[first] = name
            left -= set(range(first, last + 1))
    for division in left:
        names[division] = DIVISIONS[division] + ("" if _span(division, division) <= covered else " (part)")
    head, *rest = (names[division] for division in sorted(names))
    return "; ".join([head, *(name[0].lower() + name[1:] for name in rest)])


@lru_cache(maxsize=1024)
def _coverage(code: str) -> Coverage | None:
    text = re.sub("[‐‑–—−]", "-", " ".join(code.upper().split()))
    found = [_term(_PREFIX.sub("", term.strip())) for term in _LIST.split(text)]
    return frozenset().union(*filter(None, found)) if all(found) else None


def _term(text: str) -> Coverage | None:
    text = re.sub(r" ?(TO|[-_]) ?| (?=\d)(?<=[A-U] )", r"\1", text)
    if found := _SECTIONS.fullmatch(text):
        return _span(SECTIONS[found[1]][0], SECTIONS[found[2] or found[1]][1])
    if found := _NUMBERS.fullmatch(text):
        return _numbered(*found.groups())
    if found := _PART.fullmatch(text):
        if not (whole := _term(found[1])):
            return None
        piece = found[1][-2:] + found[2]
        return whole - {"68A"} if piece == "68B" else frozenset({piece})
    if text.count("X") == 1:
        whole, excluded = map(_term, text.split("X"))
        return whole - excluded if whole and excluded and excluded < whole else None
    return _coverage(text.replace("_", "+")) if text.count("_") > 1 else None


def _span(first: int, last: int) -> Coverage:
    return frozenset(piece for division in range(first, last + 1) for piece in _PIECES.get(division, ()))


def _numbered(letter: str | None, start: str, end_letter: str | None, end: str | None) -> Coverage | None:
    """One number or a range. The end may give only the digits that change: 102_3 is 102 to 103."""
    first = _digits(start)
    short = end and len(first) > 2 and len(end) < 3 and "." not in end and not end_letter
    last = first[: -len(end)] + end if end and short and len(end) < len(first) - 1 else _digits(end or start)
    if not (_in_section(first, letter) and _in_section(last, end_letter or letter)):
        return None
    low, high = _bound(first, "00"), _bound(last, "ZZ")
    if low > high:
        return None
    return frozenset(piece for piece in _span(int(first[:2]), int(last[:2])) if low <= piece[:4] <= high)


def _digits(number: str) -> str:
    """Two digits for a division, three for a group, four for a class. A spreadsheet drops the leading zero."""
    division, dot, rest = number.partition(".")
    return division.zfill(2) + rest if dot else number.zfill(2)


def _in_section(digits: str, letter: str | None) -> bool:
    division = int(digits[:2])
    # The OECD writes D, for division, before every code.
    if letter is None or letter == "D":
        return division in DIVISIONS
    return SECTIONS[letter][0] <= division <= SECTIONS[letter][1]


def _bound(digits: str, filler: str) -> str:
    """A zero says that a level is not divided: 120 is all of 12, 1310 all of 131, and 1107 a part of 11."""
    return (digits[:2] + digits[2:].replace("0", "") + filler)[:4]
