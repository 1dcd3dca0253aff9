"""How much each sector matters to the others (Miller and Blair, chapter 12).

With input coefficients A = Z·diag(Q)^-1 and allocation coefficients B = diag(Q)^-1·Z, where Z holds the flows and Q is
output, the Leontief inverse is L = (I - A)^-1 and the Ghosh inverse G = (I - B)^-1. A column sum of L is a sector's
pull on its suppliers, and a row sum of G its push on its customers. A key sector is above average in both.
Hypothetical extraction asks instead how much the economy would lose without the sector.
"""

import numpy as np

from service.analysis.static_model import StaticModel
from service.arrays import Array, array_record, beyond_rounding, ratio

_CLASSES = {(True, True): "key", (True, False): "backward", (False, True): "forward", (False, False): "weak"}


@array_record
class Linkages:
    """Each of shape (n,), and NaN or None for an empty sector."""

    backward: Array
    forward: Array
    backward_index: Array
    forward_index: Array
    classes: list[str | None]


def ghosh_inverse(model: StaticModel) -> Array:
    """G = (I - B)^-1 = diag(Q)^-1·L·diag(Q), of shape (n, n) (Miller and Blair, chapter 12).

    An empty sector allocates nothing, so its row and column are those of I.
    """
    output = model.table.output
    inverse = model.leontief * output
    inverse *= ratio(1.0, output)[:, None]
    inverse[model.empty, model.empty] = 1.0
    return inverse


def linkages(model: StaticModel) -> Linkages:
    """Backward 1'L and forward G·1, and each over its mean among sectors with output (Miller and Blair, chapter 12)."""
    backward, forward = _sums(model)
    live = ~model.empty
    pull, push = (ratio(sums * live.sum(), sums[live].sum(), np.nan) for sums in (backward, forward))
    above = zip(*((beyond_rounding(index - 1, 1) > 0).tolist() for index in (pull, push)), strict=True)
    classes = [_CLASSES[pair] if has_output else None for pair, has_output in zip(above, live, strict=True)]
    return Linkages(backward, forward, pull, push, classes)


def extraction_loss(model: StaticModel, per_output: Array) -> Array:
    """What the economy loses of s'Q without sector k's row, column and final demand, for every k. Shape (n,).

    Output falls by L[:, k]·Q[k] / L[k, k], so one inverse serves all sectors (Temurshoev 2010).
    """
    return np.asarray((per_output @ model.leontief) * _reach(model))


def one_sided_losses(model: StaticModel) -> tuple[Array, Array]:
    """Output lost without sector k's column of A, and without its row of B (Dietzenbacher and van der Linden 1997).

    By Sherman and Morrison's formula each is (linkage - 1)·Q[k] / L[k, k], since G and L share their diagonal.
    """
    backward, forward = (np.where(model.empty, 0.0, (sums - 1) * _reach(model)) for sums in _sums(model))
    return backward, forward


def _sums(model: StaticModel) -> tuple[Array, Array]:
    output = model.table.output
    return model.multiplier(np.ones(len(output)), model.leontief), ratio(model.leontief @ output, output, np.nan)


def _reach(model: StaticModel) -> Array:
    return ratio(model.table.output, model.leontief.diagonal(), np.nan)
