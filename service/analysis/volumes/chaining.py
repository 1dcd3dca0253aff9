"""Chain-linking by annual overlap (Eurostat, Handbook on prices and volume measures, 2016).

    V(t) = V(t-1)·PYP(t) / CP(t-1)

CP is a value at current prices and PYP the same at the previous year's prices, so their ratio across a year is growth
in volume. The volume V equals CP in the base year. Sectors and their total are chained apart, and so need not add up.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from service.analysis.timeline import Timeline
from service.analysis.volumes.price_indices import PriceIndex, price_index
from service.arrays import Array, beyond_rounding, ratio
from service.economy.tables import Outline, Table
from service.errors import InputError, Notice, listing

POINTER = "/previous_year_dataset_id"


def require_pair(own: Outline, other: Outline) -> None:
    if other.prices != "previous_year":
        detail = f"The second dataset has `prices` {other.prices!r}. Name one whose `prices` are 'previous_year'."
        raise InputError("wrong_prices", detail, POINTER)
    if other.flow != own.flow:
        detail = f"The second dataset holds {other.flow} flows. Name one that holds {own.flow} flows, like the first."
        raise InputError("mixed_flow", detail, POINTER)
    if unmatched := sorted(set(own.codes) ^ set(other.codes)):
        detail = f"Sector {listing(unmatched)} is in only one of the datasets. Aggregate both to the same sectors."
        raise InputError("sectors_differ", detail, POINTER)
    if ("value_added" in own.fields) != ("value_added" in other.fields):
        detail = "Only one of the datasets has `value_added` in every year. Give it in both, or in neither."
        raise InputError("missing_field", detail, POINTER)


def chain_years(economy: Timeline, other: Sequence[int], asked: list[int] | None) -> list[int]:
    """The years to link. `other` are those with a table at previous-year prices."""
    own = economy.outline.years
    ends = asked or [end for year in other if year in own and year - 1 in own for end in (year - 1, year)]
    if len(set(ends)) < 2:
        detail = "A chain needs two years in a row at current prices, and the later at previous-year prices too."
        raise InputError("nothing_to_link", detail, "/years" if asked else POINTER)
    years = list(range(min(ends), max(ends) + 1))
    if asked and (skipped := sorted(set(years) - set(asked))):
        raise InputError("years_not_consecutive", f"A chain skips no year. Add {listing(skipped)}.", "/years")
    for year in years:
        economy.require_year(year, "/years")
    if missing := [year for year in years[1:] if year not in other]:
        detail = f"There is no table at previous-year prices for {listing(missing)}. Add it, or name other `years`."
        raise InputError("missing_prices", detail, POINTER)
    return years


def stacked_levels(tables: Iterable[Table], order: list[int]) -> Array:
    """Output and value added, (2, T, n + 1), with the total last."""
    levels = np.stack([np.array([t.output, beyond_rounding(t.gva, t.output)])[:, order] for t in tables], axis=1)
    return np.concatenate([levels, levels.sum(axis=2, keepdims=True)], axis=2)


def chain(links: Array, base: int) -> Array:
    """Levels (T, k) that are 1 in row `base`, from `links` (T - 1, k), each year's ratio to the year before."""
    earlier = ratio(1.0, np.cumprod(links[:base][::-1], axis=0), np.nan)[::-1]
    return np.vstack([earlier, np.ones((1, links.shape[1])), np.cumprod(links[base:], axis=0)])


def chained_volumes(current: Array, previous_year: Array, base: int) -> Array:
    """V(t) = V(t-1)·PYP(t) / CP(t-1), with V = CP in row `base`. Shape (T, k).

    `current` is CP (T, k), and `previous_year` is PYP (T - 1, k), from the second year on. A link from 0, or one with
    a negative value, means nothing: volumes beyond it are NaN, or 0 where the current value is 0.
    """
    usable = (current[:-1] > 0) & (previous_year >= 0)
    links = np.where(usable, ratio(previous_year, current[:-1]), np.nan)
    volumes = current[base] * chain(links, base)
    return np.where(np.isnan(volumes) & (current == 0), 0.0, volumes)


def chained_prices(current: Array, previous: Array, base: int, sigma: float | None) -> list[PriceIndex]:
    """Each year's index of output prices, 1 in row `base`, from output CP (T, n) and PYP (T - 1, n)."""
    relatives = ratio(current[1:], previous, np.nan)
    links = [price_index(current[t], current[t + 1], step, sigma) for t, step in enumerate(relatives)]
    levels = chain(np.array([link.values for link in links]), base)
    sigmas = [np.nan, *(link.sigma for link in links)]
    return [PriceIndex(level, used) for level, used in zip(levels, sigmas, strict=True)]


def broken_chains(volumes: Array, codes: Sequence[str]) -> Iterator[Notice]:
    """`volumes` has the shape of `stacked_levels`."""
    if named := listing(np.array(codes)[np.isnan(volumes[..., :-1]).any(axis=(0, 1))].tolist()):
        message = f"Sector {named} passes through 0 or a negative value. Its volumes beyond that link are null."
        yield Notice("chain_broken", message)
