"""The bytes just before and after each pair of zero bytes, over the whole stream.

Detects small states and tables that give themselves away at a zero, which stops carries and
products from mixing. A later byte is chosen by the past alone, and an earlier one by the future,
so at each distance they are independent and uniform, and get the table test.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from randcheck.harness import wording
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.maths.arrays import U64, Counts
from randcheck.maths.compiled import in_place
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tables import enough_for, table_comparisons
from randcheck.suites.generator.engine.tally import Setting

REACH = 16  # bytes on each side
LEAST_BYTES = 512 << 20  # these hold about enough pairs to fill a table
_CHUNK = 256


@in_place
def count_neighbours(data: NDArray[np.uint8], counts: Counts) -> None:
    """By whether the pair's place is odd, then by place from the earliest, then by value.

    A last part of a chunk is left out.
    """
    for start in range(REACH, len(data) - REACH - _CHUNK, _CHUNK):
        least = np.uint8(255)
        for i in range(_CHUNK):  # becomes a few vector steps
            either = np.uint8(data[U64(start + i)] | data[U64(start + i + 1)])
            least = either if either < least else least
        for at in range(start, start if least else start + _CHUNK):
            if data[U64(at)] | data[U64(at + 1)] == 0:
                for k in range(2 * REACH):
                    counts[at % 2, k, data[at - REACH + k + 2 * (k >= REACH)]] += 1


class NearZeros(Additive):
    across_streams = False

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.full = None if setting.total * setting.bits > 8 * LEAST_BYTES else 0
        self.counts = np.zeros((2, 2 * REACH, 256), np.int64)

    def update(self, block: Block) -> None:
        count_neighbours(block.packed.view(np.uint8), self.counts)


def _comparisons(tally: NearZeros) -> Iterator[Comparison]:
    even, odd = tally.counts
    for where, tables in (("", even + odd), (" at an even place", even), (" at an odd place", odd)):
        if not enough_for(256, int(tables[0].sum())):
            continue
        # The tables have one total, so these have the largest chi-square and the fullest cell.
        for k in {tables.var(axis=1).argmax(), tables.max(axis=1).argmax()}:
            side = f"{k - REACH + 1} after" if k >= REACH else f"{REACH - k} before"
            subject = f"the bytes that come {side} two zero bytes{where}"
            for p_value, fault in table_comparisons(
                subject, tables[k], "0x{:02X}".format, too_even=False
            ):
                yield Comparison(multiplicity.corrected(p_value, len(tables)), fault)


@register_test(
    "generator",
    "near_zeros",
    suite="serial",
    about="The bytes near a pair of zero bytes should be as random as any others.",
    gather=NearZeros,
    weight=0.25,
    explains=9,
)
def judge(tally: NearZeros, level: float) -> Outcome:
    if comparisons := list(_comparisons(tally)):
        return worst_of(comparisons, f"bytes within {REACH} of two zero bytes are uniform")
    return Outcome.skipped(f"it needs more than {wording.amount(LEAST_BYTES, 'bytes')}")
