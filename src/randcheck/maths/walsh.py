"""The Walsh-Hadamard transform."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from randcheck.maths import multiplicity

_BITS_A_STEP = 4


def walsh_hadamard(values: NDArray[np.floating[Any]]) -> NDArray[np.floating[Any]]:
    """At each mask, the sum of the values, negated where `index & mask` has an odd number of ones.

    A few products with small matrices are several times quicker than a pass for each bit.
    """
    bits = len(values).bit_length() - 1
    for done in range(0, bits, _BITS_A_STEP):
        indices = np.arange(1 << min(_BITS_A_STEP, bits - done))
        signs = (-1.0) ** np.bitwise_count(indices[:, None] & indices)
        values = (signs.astype(values.dtype) @ values.reshape(-1, len(indices)).T).ravel()
    return values


def least_fair_xor(counts: NDArray[Any]) -> tuple[int, float, float]:
    """From counts of keys: the mask of bits whose XOR is least fair, how often it is 1, and the
    p-value of all masks together. Azuma's bound needs only that each XOR is fair given the past.
    """
    total = int(counts.sum(dtype=np.uint64))
    # Less their mean, the sums are small enough for single precision.
    sums = walsh_hadamard(np.subtract(counts, total / len(counts), dtype=np.float32))
    mask = 1 + int(np.argmax(np.abs(sums[1:])))
    bias = float(sums[mask]) / total
    p_value = multiplicity.corrected(2 * math.exp(-total * bias**2 / 2), len(counts))
    return mask, (1 - bias) / 2, p_value
