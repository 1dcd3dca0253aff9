"""The same numbers as another processor, or another unit of account, might give them."""

import numpy as np

UNITS = (1.0, 1e6 / 7, 0.37)


def nudged(values, seed):
    """Each value moved by up to three units in its last place."""
    return values * (1 + np.random.default_rng(seed).integers(-3, 4, np.shape(values)) * 2.0**-52)
