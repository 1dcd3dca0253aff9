"""A table of several regions has each sector once for every region, among both its rows and its columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, permutations

from service.errors import InputError, listing
from service.formats.tables.blocks import Line
from service.formats.tables.vocabulary import plain_role

# A region's name before or after the sector's, as in AUS_01T03 or `Farming (North)`.
_JOINED = (
    re.compile(r"(?P<region>[^\W\d_]{2,}\d?)[\s_.:|/-]+(?P<sector>.+)"),
    re.compile(r"(?P<region>[A-Z]{3})(?P<sector>.+)"),
    re.compile(r"(?P<sector>.+)[\s_.:|/(-](?P<region>[^\W\d_]{2,}\d?)\)?"),
)


def _splits(lines: Sequence[Line]) -> Iterator[tuple[bool, list[tuple[str, str]]]]:
    """Each way to read the labels as a region and a sector, and whether the two stand in cells of their own."""
    levels = list(zip(*(line.cells for line in lines), strict=True))
    for regions, sectors in permutations(levels, 2):
        yield True, list(zip(accumulate(regions, lambda last, text: text or last), sectors, strict=True))
    for level in levels:
        for pattern in _JOINED:
            yield False, [(m["region"], m["sector"]) for text in level if (m := pattern.fullmatch(text[:200]))]


def _regions(lines: Sequence[Line], are_columns: bool) -> set[str]:
    for apart, labels in _splits(lines):
        sectors = defaultdict(set)
        for region, sector in labels:
            if region and sector and not plain_role(region):
                sectors[region].add(sector)
        counts = Counter(sector for own in sectors.values() for sector in own)
        common = {sector for sector, count in counts.items() if count > 1}
        regions = {region for region, own in sectors.items() if len(own & common) >= max(2, 0.6 * len(common))}
        if len(regions) < 2 or 2 * sum(len(sectors[region] & common) for region in regions) < len(lines):
            continue
        # With cells of their own the two can be swapped. It is the region that stays the same from line to line.
        if apart and len(list(groupby(region for region, _ in labels))) > 0.6 * len(labels):
            continue
        # Goods 1 and Services 1 may be sectors. Regions have codes, or final uses of their own.
        coded = all(re.fullmatch(r"[A-Z]{2,3}\d?", region) for region in regions)
        if apart or not are_columns or (coded and len(regions) > 2) or any(map(plain_role, common)):
            return regions
    return set()


def refuse_regions(place: str, rows: Sequence[Line], columns: Sequence[Line]) -> None:
    if len(sellers := _regions(rows, False)) > 1 and len(regions := sellers & _regions(columns, True)) > 1:
        detail = (
            f"{place} is a multi-regional table, of {listing(sorted(regions))}. A dataset holds one economy: "
            "send its national table."
        )
        raise InputError("multi_regional", detail, "/files")
