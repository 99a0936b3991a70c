"""Outputs as they came, in a range that need not be a power of two: dice, or the last digits."""

from collections.abc import Iterator

import numpy as np

from randcheck.maths.arrays import Counts, Floats
from randcheck.suites.comparisons import Comparison
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.count_tables import count_into
from randcheck.suites.generator.engine.tables import enough_for, table_comparisons
from randcheck.suites.generator.engine.tally import Setting

_MOST_CELLS = 1 << 16
_BASES = (2, 3, 5, 7, 10, 16)
_COMMON_MULTIPLE = 5040


class Digits(Additive):
    """Tables of values, or of their remainders when they are many, singly and in tuples."""

    full, growth = 1 << 20, 0.2
    summed = ("singles", "tuples")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.size = setting.stream.size
        if self.size & (self.size - 1):  # the tests on bits see these only after rescaling
            self.full, self.growth = (1 << 24, 0.5) if self.size <= 256 else (1 << 22, 0.3)
        self.modulus = self.size if self.size <= _MOST_CELLS else _COMMON_MULTIPLE
        self.singles = np.zeros(self.modulus, np.int64)
        bases = [base for base in _BASES if self.size <= _MOST_CELLS or self.modulus % base == 0]
        self.tuples = {
            (base, per): np.zeros(base**per, np.int64)
            for base in ([self.size] if self.size <= 64 else bases)
            for per in sorted({2, max(2, int(12 / np.log2(base)))})
        }

    def update(self, block: Block) -> None:
        values = block.values if self.modulus == self.size else block.values % self.modulus
        small = values.astype(np.uint16)
        count_into(small, self.singles)
        for (base, per), counts in self.tuples.items():
            digits = small - small // base * base
            keys = np.zeros(len(digits) // per, np.uint16)
            for place in range(per):
                keys *= base
                keys += digits[place : len(keys) * per : per]
            count_into(keys, counts)

    def single_tables(self) -> Iterator[Counts]:
        yield self.singles
        remainders = np.arange(self.modulus)
        for base in _BASES if self.modulus > 64 else ():
            yield np.bincount(remainders % base, self.singles).astype(np.int64)

    def single_comparisons(self) -> Iterator[Comparison]:
        for counts in self.single_tables():
            yield from self._comparisons(counts, len(counts), 1)

    def tuple_comparisons(self) -> Iterator[Comparison]:
        for (base, per), counts in self.tuples.items():
            yield from self._comparisons(counts, base, per)

    def _comparisons(self, counts: Counts, base: int, per: int) -> list[Comparison]:
        if not enough_for(len(counts), int(counts.sum())):
            return []
        whole, extra = divmod(self.size, base)
        single = (float(whole) + (np.arange(base) < extra)) / float(self.size)
        chances: Floats = np.ones(1)
        for _ in range(per):
            chances = np.outer(chances, single).ravel()
        low = self.setting.stream.low

        def name_cell(cell: int) -> str:
            digits = [low + cell // base**place % base for place in reversed(range(per))]
            shown = ", ".join(str(d if base == self.size else d % base) for d in digits)
            return shown if per == 1 else f"({shown})"

        subject = "outputs" if base == self.size else f"outputs modulo {base}"
        subject = subject if per == 1 else f"runs of {per} {subject}"
        return table_comparisons(subject, counts, name_cell, chances)
