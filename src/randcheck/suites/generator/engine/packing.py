"""Ways to make one number, a key, from a few bits of each of several outputs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from randcheck.harness.contracts.generator import Values
from randcheck.maths.arrays import U64, Words
from randcheck.maths.compiled import in_place
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting

End = Literal["top", "low"]

_GROUPS = {2: "pairs", 3: "triples"}


@dataclass(frozen=True)
class Packing:
    """`width` bits at `shift` in each of `per` words of `bits` bits, taking every `stride`-th.

    No word serves two keys, so keys of a sound generator are independent and uniform.
    """

    bits: int
    shift: int
    width: int
    per: int
    stride: int = 1
    word: str = "output"

    @property
    def key_bits(self) -> int:
        return self.width * self.per

    def words(self, block: Block) -> Values:
        words = block.words(self.bits)
        if self.stride == 1:
            return words
        start = block.start * block.values.itemsize // max(words.itemsize, 4)
        return words[-start % self.stride :: self.stride].copy()

    def keys(self, words: Values) -> Values:
        """The first word gives the highest bits. Whole words come back as they are."""
        words = words[: len(words) // self.per * self.per]
        shift, width, per = self.shift, self.width, self.per
        while per % 2 == 0:
            pairs = np.empty(len(words) // 2, U64)
            _join_pairs(words, U64(shift), U64(width), pairs)
            words, shift, width, per = pairs, 0, 2 * width, per // 2
        if self.width < self.bits and per == self.per:  # or they are cut to size already
            words = words >> words.dtype.type(shift) & words.dtype.type((1 << width) - 1)
        if per == 1:
            return words
        keys = words[::per].astype(U64)
        for place in range(1, per):
            keys <<= U64(width)
            keys |= words[place::per]
        return keys

    def __str__(self) -> str:
        """Such as `pairs of the top 8 bits of outputs`."""
        source = f"{self.word}s" if self.stride == 1 else f"every {self.stride:,}th {self.word}"
        if self.width < self.bits:
            source = f"{field_name(self.bits, self.shift, self.width)} of {source}"
        if self.per == 1:
            return source
        return f"{_GROUPS.get(self.per, f'{self.per}-tuples')} of {source}"


def field_name(bits: int, shift: int, width: int) -> str:
    size = "bit" if width == 1 else f"{width} bits"
    if shift == 0:
        return f"the lowest {size}"
    if shift + width == bits:
        return f"the top {size}"
    return f"bit {shift}" if width == 1 else f"bits {shift} to {shift + width - 1}"


def packings(
    setting: Setting, key_bits: int, shapes: Iterable[tuple[End, int]], stride: int = 1
) -> list[Packing]:
    """For each word size and (end, words a key); narrow outputs need more words to fill a key."""
    found: dict[Packing, None] = {}
    for end, per in shapes:
        for bits in setting.widths:
            width = min(key_bits // per, bits)
            shift = bits - width if end == "top" else 0
            count = max(per, key_bits // width)
            found[Packing(bits, shift, width, count, stride, setting.word(bits))] = None
    return list(found)


@in_place
def _join_pairs(words: Values, shift: U64, width: U64, pairs: Words) -> None:
    mask = ~U64(0) >> (U64(64) - width)
    for i in range(len(pairs)):
        first, second = U64(words[2 * i]) >> shift, U64(words[2 * i + 1]) >> shift
        pairs[i] = (first & mask) << width | second & mask
