"""The Walsh-Hadamard transform."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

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
