"""The patterns that the lowest bit makes over 16 successive words, in the whole stream.

Detects small tables of the RC4 and ISAAC kinds, whose lowest bits now and then fall into a rut.
Patterns do not overlap, so their counts get the table test, and each XOR of their bits is a sum of
fair signs. They also keep step with a generator that fills a buffer of 4, 8 or 16 words at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths.arrays import U32, U64, Counts, Words
from randcheck.maths.compiled import in_place
from randcheck.maths.walsh import least_fair_xor
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.count_tables import CountTable
from randcheck.suites.generator.engine.tables import enough_for, table_comparisons
from randcheck.suites.generator.engine.tally import Setting

Bytes = NDArray[np.uint8]

LENGTH = 16
_WHOLE = 64  # 64-bit words, whose bytes give whole words of bits at the widest step
_BATCH = 1 << 20  # bytes of a plane, counted together so that each table is fetched once


class Plane(NamedTuple):
    """The lowest bit of every `step`-th byte, cut into patterns after `skipped` of those."""

    step: int
    skipped: int = 0


PLANES = (Plane(1), *(Plane(step, skipped) for step in (2, 4, 8) for skipped in (0, LENGTH // 2)))


@in_place
def keep_lowest_bits(words: Words, bits: Bytes) -> None:
    """Of each byte, the earliest lowest. One product gathers eight of them."""
    for i in range(len(words)):
        bits[i] = (words[i] & U64(0x0101010101010101)) * U64(0x0102040810204080) >> U64(56)


@in_place
def keep_even_bits(words: Words, halves: NDArray[U32]) -> None:
    for i in range(len(words)):
        bits = words[i] & U64(0x5555555555555555)
        bits = (bits | bits >> U64(1)) & U64(0x3333333333333333)
        bits = (bits | bits >> U64(2)) & U64(0x0F0F0F0F0F0F0F0F)
        bits = (bits | bits >> U64(4)) & U64(0x00FF00FF00FF00FF)
        bits = (bits | bits >> U64(8)) & U64(0x0000FFFF0000FFFF)
        halves[i] = bits | bits >> U64(16)


class LowBitPatterns(Additive):
    across_streams = False
    summed = ("tables",)
    working = ("waiting",)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        # Other outputs would not keep their places among the bytes, so each gives its lowest one.
        self.packed = setting.bits < 8 or setting.bits in (8, 16, 32, 64)
        self.tables = {plane: CountTable(1 << LENGTH) for plane in PLANES}
        self.waiting, self.filled = np.empty(2 * _BATCH, np.uint8), 0

    def update(self, block: Block) -> None:
        data = block.packed if self.packed else block.words(self.setting.bits).astype(np.uint8)
        count = data.nbytes // 8 // _WHOLE * _WHOLE
        keep_lowest_bits(data.view(np.uint8)[: 8 * count].view(U64), self.waiting[self.filled :])
        self.filled += count
        if self.filled >= _BATCH:
            self.settle()

    def settle(self) -> None:
        if not self.filled:
            return
        bits = {1: self.waiting[: self.filled]}
        for step in (2, 4, 8):
            bits[step] = np.empty(self.filled // step, np.uint8)
            keep_even_bits(bits[step // 2].view(U64), bits[step].view(U32))
        for (step, skipped), table in self.tables.items():
            kept = bits[step][1:-1].copy() if skipped else bits[step]
            table.add(kept.view(np.uint16))
        self.filled = 0

    def words(self, step: int) -> str:
        if self.packed:
            return "bytes" if step == 1 else f"{8 * step}-bit words"
        return self.setting.word(self.setting.bits) + ("s" if step == 1 else f"s {step} apart")


def slid(counts: Counts) -> Counts:
    """Of the 12 bits that begin 0, 2 and 4 places in, where a short relation shows three times."""
    parts = [counts.reshape(-1, 1 << 12, 1 << shift).sum(axis=(0, 2)) for shift in (0, 2, 4)]
    total: Counts = np.sum(parts, axis=0)
    return total


def _comparisons(tally: LowBitPatterns) -> Iterator[Comparison]:
    tally.settle()
    for plane, table in tally.tables.items():
        if not enough_for(1 << LENGTH, table.total):
            continue
        counts = table.counts()
        subject = f"the lowest bits of {LENGTH} successive {tally.words(plane.step)}"
        yield from table_comparisons(subject, counts, lambda cell: f"{cell:0{LENGTH}b}"[::-1])
        for mask, share, p_value in map(least_fair_xor, (counts, slid(counts))):
            places = ", ".join(str(place + 1) for place in range(LENGTH) if mask >> place & 1)
            yield Comparison(
                p_value,
                f"among {subject}, the XOR of places {places} is 1 in {share:.3%}, not half",
            )


@register_test(
    "generator",
    "low_bit_patterns",
    suite="serial",
    about="Every pattern that the lowest bits of 16 words can make should be equally common.",
    gather=LowBitPatterns,
    weight=0.5,
    explains=10,
)
def judge(tally: LowBitPatterns, level: float) -> Outcome:
    return worst_of(_comparisons(tally), "the lowest bits of 16 words favour no pattern")
