"""The outputs end to end as one sequence of bits, in each order that a device may have used."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from randcheck.harness.contracts.generator import Stream
from randcheck.harness.decorators import register_test
from randcheck.maths.arrays import U64, Words
from randcheck.maths.compiled import in_place
from randcheck.maths.intrinsics import popcount
from randcheck.suites.generator.engine.bits import pack
from randcheck.suites.generator.engine.block import Block, exact_bits
from randcheck.suites.generator.engine.tally import Head, Setting, Tally

LEAST_BITS = 256

bits_test = partial(register_test, "generator", suite="bits", weight=0.25)


class BitSequence(NamedTuple):
    """Bit i is bit i mod 64 of word i // 64.

    Highest bit first is held backwards, as outputs are far cheaper to reverse than bits, and no
    statistic here depends on the direction.
    """

    order: str
    words: Words
    backwards_from: int = 0  # the stream's length in bits, if it is held backwards

    @property
    def length(self) -> int:
        return 64 * len(self.words)

    def place(self, start: int, count: int) -> int:
        """Where those bits begin in the stream, counting from 1."""
        return 1 + (self.backwards_from - start - count if self.backwards_from else start)

    def changes(self, lag: int) -> int:
        """How many of the `length - lag` pairs of bits that far apart differ."""
        skipped, shift = divmod(lag, 64)
        return _count_changes(self.words, self.words[skipped:], U64(shift))


@in_place
def _count_changes(earlier: Words, later: Words, shift: U64) -> int:
    """Between the bits of `earlier` and those of `later` from `shift` on, as far as they go."""
    following, last = later[1:], len(later) - 1
    changes = popcount((later[last] >> shift ^ earlier[last]) << shift)
    for i in range(len(following)):
        moved = later[i] >> shift | following[i] << U64(1) << (U64(63) - shift)
        changes += popcount(moved ^ earlier[i])
    return changes


def count_ones(words: Words) -> int:
    return int(np.bitwise_count(words).sum(dtype=np.uint32))


def sequences(block: Block, setting: Setting) -> Iterator[BitSequence]:
    bits = setting.bits
    words = block.words(bits)
    total = bits * len(words)
    if total < LEAST_BITS:
        return
    yield BitSequence("lowest bit first", block.packed)
    if bits > 1:
        order = "highest bit of each word first" if setting.stream.raw else "highest bit first"
        yield BitSequence(order, pack(words[::-1], bits), total)
    if setting.stream.raw:
        swapped = pack(words[::-1].byteswap(), bits)
        yield BitSequence("highest bit of each byte first", swapped, total)


class OfBits(Tally):
    across_streams = False
    discreet = True

    @classmethod
    def suits(cls, stream: Stream) -> bool:
        """Dice and the like have no bits of their own, and their faults show in their values."""
        return stream.size <= 1 << exact_bits(stream.size)


class BitsHead(OfBits, Head):
    """The first 2^23 bits, or 2^20 outputs if that is less."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.full = (1 << 23) // max(setting.bits, 8)
        self.sequences: list[BitSequence] = []

    def update(self, block: Block) -> None:
        super().update(block)
        self.sequences = list(sequences(self.block, self.setting))
