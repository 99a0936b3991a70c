"""Keys of tuples that overlap: one for each place in a sequence of digits."""

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.contracts.generator import Values
from randcheck.maths.arrays import U32
from randcheck.maths.compiled import in_place

_CHUNK = 2048  # keys that are worked out together, within the nearest cache


def overlapping_keys(digits: Values, base: int, length: int) -> NDArray[U32]:
    """Every run of `length` digits as a number in that base, the newest last."""
    keys = np.empty(max(len(digits) - length + 1, 0), U32)
    _join_digits(digits.astype(np.uint8, copy=False), U32(base), length, keys)
    return keys


@in_place
def _join_digits(digits: NDArray[np.uint8], base: U32, length: int, keys: NDArray[U32]) -> None:
    for start in range(0, len(keys), _CHUNK):
        chunk = keys[start : start + _CHUNK]
        for place in range(length):
            later, scale = digits[start + place :], base if place else U32(0)
            for i in range(len(chunk)):
                chunk[i] = U32(chunk[i] * scale) + U32(later[i])
