"""Which of a dataset's sectors the branches of national accounts stand for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from service.economy import nace
from service.economy.classification import coverages
from service.economy.tables import Sector
from service.errors import InputError
from service.formats.panels.assumptions.branch_names import code_named, plain_name

# Tables often leave out households as employers and extraterritorial bodies, which are tiny.
_NEGLIGIBLE = frozenset({97, 98, 99})
_CODE_FIRST = re.compile(r"([A-U][A-U\d_–-]{0,8})[ :.–-]+(?=[A-Z][a-z])(.*)")
_CODE_LAST = re.compile(r"(.*)[(\[](?:NACE )?([A-U][A-U\d_–, +-]{0,12})[)\]]")


class Branches:
    """A branch is known by a sector's own code, or else by a NACE code."""

    def __init__(self, sectors: Sequence[Sector]) -> None:
        covered: Mapping[str, nace.Coverage] = {}
        with suppress(InputError):
            covered, _ = coverages(sectors)
        self._sectors = {sector.code: covered.get(sector.code) or frozenset({f"?{sector.code}"}) for sector in sectors}
        self._labels = {plain_name(sector.label): sector.code for sector in sectors if sector.label}

    def is_sector(self, text: str) -> bool:
        return text in self._sectors

    def code(self, text: str, role: str) -> str | None:
        if text in self._sectors:
            return text
        if (role == "nace" or not text[:1].isdecimal()) and text == text.upper() and nace.coverage(text):
            return text
        if role != "nace" and (own := self._labels.get(plain_name(text) or "?")):
            return own
        first, last = _CODE_FIRST.fullmatch(text), _CODE_LAST.fullmatch(text)
        codes = [found[at] for found, at in ((first, 1), (last, 2)) if found and nace.coverage(found[at])]
        return codes[0] if codes else code_named(text)

    def _covered(self, code: str) -> nace.Coverage:
        return self._sectors.get(code) or nace.coverage(code) or frozenset()

    def _members(self, covered: nace.Coverage) -> tuple[str, ...]:
        """The sectors that make up this part of the economy; none if it cuts through one, or is not all there."""
        members = tuple(code for code, own in self._sectors.items() if own & covered)
        held = frozenset[str]().union(*(self._sectors[code] for code in members))
        missing = _divisions(covered - held) - _divisions(held)
        return () if _divisions(held - covered) - _NEGLIGIBLE or missing - _NEGLIGIBLE else members

    def fit(self, values: Mapping[str, float]) -> tuple[list[tuple[dict[str, Any], float]], set[str]]:
        """One year's branches as sectors and groups with their values, and the branches that found no use.

        Branches that cut through a sector are added to their neighbours until the sum covers whole sectors.
        """
        nested: dict[nace.Coverage, str] = {}
        for code in values:
            own = self._covered(code)
            if all(own < other or other < own or not own & other for other in nested):
                nested[own] = code
        groups: dict[tuple[str, ...], tuple[dict[str, Any], float]] = {}
        used = set()
        for own, code in nested.items():
            if (members := self._members(own)) and members not in groups:
                groups[members] = {"sector": members[0] if len(members) == 1 else code}, values[code]
                used.add(code)
        for covered, value, codes in self._joined(nested, values):
            members = self._members(covered)
            if members and members not in groups and len(members) < len(self._sectors) and not codes <= used:
                groups[members] = {"sector": members[0]} if len(members) == 1 else {"sectors": list(members)}, value
                used |= codes
        twins = {code for code in values if nested.get(self._covered(code)) in used}
        return list(groups.values()), set(values) - used - twins

    def _joined(
        self, nested: Mapping[nace.Coverage, str], values: Mapping[str, float]
    ) -> list[tuple[nace.Coverage, float, set[str]]]:
        """The finest pieces, each a branch less those inside it, joined wherever two share a sector."""
        pieces: list[tuple[nace.Coverage, float, set[str]]] = []
        for own, code in nested.items():
            inside = [other for other in nested if other < own]
            children = [child for child in inside if not any(child < other for other in inside)]
            rest = own.difference(*children)
            if rest:
                pieces.append((rest, values[code] - sum(values[nested[child]] for child in children), {code}))
        for sector in self._sectors.values():
            if len(sharing := [piece for piece in pieces if piece[0] & sector]) > 1:
                parts, amounts, codes = zip(*sharing, strict=True)
                pieces = [piece for piece in pieces if not piece[0] & sector]
                pieces.append((frozenset[str]().union(*parts), sum(amounts), set[str]().union(*codes)))
        return pieces


def _divisions(pieces: Iterable[str]) -> frozenset[int]:
    return nace.divisions(frozenset(piece for piece in pieces if piece[0] != "?"))
