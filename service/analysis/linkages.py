"""How much each sector matters to the others: the Ghosh inverse, linkages and hypothetical extraction."""

import numpy as np

from service.analysis.multipliers import Model
from service.arrays import Array, array_record, ratio

# An index this near to 1 is average, not above it.
_ROUNDING = 1e-12
_CLASSES = {(True, True): "key", (True, False): "backward", (False, True): "forward", (False, False): "weak"}


@array_record
class Linkages:
    """Each of shape (n,), and NaN or None for an empty sector."""

    backward: Array
    forward: Array
    backward_index: Array
    forward_index: Array
    classes: list[str | None]


def ghosh_inverse(model: Model) -> Array:
    """G = (I - B)^-1 = diag(Q)^-1·L·diag(Q), of shape (n, n) (Miller and Blair, chapter 12).

    An empty sector allocates nothing, so its row and column are those of I.
    """
    output = model.table.output
    inverse = model.leontief * output
    inverse *= ratio(1.0, output)[:, None]
    inverse[model.empty, model.empty] = 1.0
    return inverse


def linkages(model: Model) -> Linkages:
    """Backward 1'L and forward G·1, and each over its mean among sectors with output (Miller and Blair, chapter 12)."""
    backward, forward = _sums(model)
    live = ~model.empty
    pull, push = (ratio(sums * live.sum(), sums[live].sum(), np.nan) for sums in (backward, forward))
    above = zip((pull > 1 + _ROUNDING).tolist(), (push > 1 + _ROUNDING).tolist(), strict=True)
    classes = [_CLASSES[pair] if has_output else None for pair, has_output in zip(above, live, strict=True)]
    return Linkages(backward, forward, pull, push, classes)


def extraction_loss(model: Model, per_output: Array) -> Array:
    """What the economy loses of s'Q without sector k's row, column and final demand, for every k. Shape (n,).

    Output falls by L[:, k]·Q[k] / L[k, k], so one inverse serves all sectors (Temurshoev 2010).
    """
    return np.asarray((per_output @ model.leontief) * _reach(model))


def one_sided_losses(model: Model) -> tuple[Array, Array]:
    """Output lost without sector k's column of A, and without its row of B (Dietzenbacher and van der Linden 1997).

    By Sherman and Morrison's formula each is (linkage - 1)·Q[k] / L[k, k], since G and L share their diagonal.
    """
    backward, forward = (np.where(model.empty, 0.0, (sums - 1) * _reach(model)) for sums in _sums(model))
    return backward, forward


def _sums(model: Model) -> tuple[Array, Array]:
    output = model.table.output
    return model.multiplier(np.ones(len(output)), model.leontief), ratio(model.leontief @ output, output, np.nan)


def _reach(model: Model) -> Array:
    return ratio(model.table.output, model.leontief.diagonal(), np.nan)
