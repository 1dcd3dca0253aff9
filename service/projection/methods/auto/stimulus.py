"""Keep `auto`'s responses safe inside a macromodel: more demand may not shrink a sector by much.

    z'r(i) - log Σ s·exp(z'r) + log(1 + g) ≥ log(1 - loss)        for every sector i

z is the change in the totals' ratios to GVA when one final use rises, and GVA with it by g. r(i) is the sector's
response and s its share. History alone breaks this rule: government's ratio rises in slumps, when exporters shrink, so
a regression takes spending to harm them. A response that breaks it is raised until it holds.
"""

import numpy as np

from service.arrays import Array, Mask, ratio
from service.economy.tables import FINAL_USES
from service.projection.methods.auto import constants as tuned
from service.projection.methods.auto.exposures import IMPORTS, TOTALS, change_of_totals

# Raising some sectors lowers the others' shares a little, so it takes a few rounds.
_ROUNDS = 12


def safe_responses(responses: Array, ratios: Array, shares: Array) -> tuple[Array, Mask]:
    """The responses (..., 6, n) and which were raised, from the totals' `ratios` (..., 6) and `shares` (..., n)."""
    uses = np.arange(len(FINAL_USES))
    rise = tuned.STIMULUS * np.eye(len(TOTALS))[uses] + tuned.STIMULUS_IMPORTS * np.eye(len(TOTALS))[IMPORTS]
    before = ratios[..., None, :]
    change = change_of_totals(before, (before + rise) / (1 + tuned.STIMULUS_GVA))
    least = np.log((1 - tuned.LARGEST_LOSS) / (1 + tuned.STIMULUS_GVA))
    safe = responses.copy()
    for _ in range(_ROUNDS):
        move = change @ safe
        shortfall = np.maximum(least - move + np.log(np.exp(move) @ shares[..., None]), 0)
        if shortfall.max() < 1e-5:
            break
        safe[..., uses, :] += ratio(shortfall, change[..., uses, uses, None])
    return safe, safe > responses
