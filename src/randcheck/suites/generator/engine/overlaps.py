"""Keys of tuples that overlap: one for each place in a sequence of digits."""

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.contracts.generator import Values

_CHUNK = 1 << 16  # keys that are worked out together, within the cache


def overlapping_keys(digits: Values, base: int, length: int) -> NDArray[np.uint32]:
    """Every run of `length` digits as a number in that base, the newest last."""
    keys = np.empty(max(len(digits) - length + 1, 0), np.uint32)
    for start in range(0, len(keys), _CHUNK):
        chunk = digits[start : start + _CHUNK + length - 1].astype(np.uint8, copy=False)
        keys[start : start + _CHUNK] = _runs(chunk, base, length)
    return keys


def _runs(digits: Values, base: int, length: int) -> Values:
    """By doubling, and in the narrowest type that holds them."""
    if length == 1:
        return digits
    if length % 2:
        earlier, later, span = _runs(digits, base, length - 1), digits[length - 1 :], 1
    else:
        span = length // 2
        earlier = _runs(digits, base, span)
        later = earlier[span:]
    runs: Values = earlier[:-span].astype(np.min_scalar_type(base**length - 1))
    runs *= base**span
    runs += later
    return runs
