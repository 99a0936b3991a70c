"""Matrices over GF(2), with each row packed into 64-bit words."""

import numpy as np

from randcheck.maths.arrays import U64, Words
from randcheck.maths.compiled import in_place

SPARE_ROWS = 128


def deficiency(matrix: Words) -> int:
    """Rows less rank."""
    return _eliminate(matrix.T.copy(), np.empty(len(matrix), U64))


@in_place
def _eliminate(columns: Words, masks: Words) -> int:
    """Works down one column of words at a time, which makes long loops of vector steps."""
    missing = 0
    for row in range(len(masks)):
        word = 0
        while word < len(columns) and columns[word, row] == 0:
            word += 1
        if word == len(columns):
            missing += 1
            continue
        pivot, below = columns[word, row], columns[word, row + 1 :]
        lowest = pivot & (~pivot + U64(1))
        for i in range(len(below)):
            masks[i] = U64(0) - U64(below[i] & lowest != 0)
        for later in range(word, len(columns)):
            pivot, below = columns[later, row], columns[later, row + 1 :]
            for i in range(len(below)):
                below[i] ^= pivot & masks[i]
    return missing


def constant_xors(rows: Words) -> int:
    """How many independent XORs of the columns are the same in every row.

    Give `SPARE_ROWS` + 1 more rows than columns. Random bits then have none, but for a chance of
    2^-SPARE_ROWS.
    """
    return deficiency(rows[1:] ^ rows[0]) - SPARE_ROWS
