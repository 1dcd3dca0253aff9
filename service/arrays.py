"""Array types and the one division that every layer needs."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Told the fraction of a long computation that is done, from 0 to 1.
Progress = Callable[[float], None]


def ratio(numerator: ArrayLike, denominator: ArrayLike, undefined: float = 0.0) -> Array:
    """Divide with broadcasting, giving `undefined` where the denominator is 0."""
    top, bottom = np.asarray(numerator, dtype=np.float64), np.asarray(denominator, dtype=np.float64)
    if bottom.all():
        return top / bottom
    quotient = np.full(np.broadcast_shapes(top.shape, bottom.shape), undefined)
    np.divide(top, bottom, out=quotient, where=bottom != 0)
    return quotient
