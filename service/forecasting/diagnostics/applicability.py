"""What the tests ask of a sample."""

import numpy as np

from service.arrays import Array

# Variation below this fraction of the values' size is rounding error.
ROUNDING = 1e-11


class NotApplicableError(Exception):
    """A test has no meaning for this sample. The message says why, and takes the result's place."""


def standardized(values: Array, least: int, size: float | None = None) -> Array:
    """The sample without blanks at either end, in units of its largest value. `size` is that of its source."""
    present = np.flatnonzero(~np.isnan(values))
    sample = values[present[0] : present[-1] + 1] if present.size else values[:0]
    if np.isnan(sample).any():
        raise NotApplicableError("Values are missing inside the sample. Fill them, or start after them.")
    if len(sample) < least:
        raise NotApplicableError(f"The test needs at least {least} observations, and there are {len(sample)}.")
    largest = np.abs(sample).max()
    if np.ptp(sample) <= ROUNDING * max(largest, size or 0):
        raise NotApplicableError("The values are constant, within rounding error.")
    return np.asarray(sample / largest)
