"""Sums and maxima of successive outputs.

Both detect outputs that are high or low together. Standardised sums tend to the normal law but
never reach it, so they are compared with their exact law, by convolution; the maximum of t has
the law x^t (Knuth, TAOCP 3.3.2). Pearson's statistic on pooled cells.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths.arrays import Floats
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.count_tables import count_into
from randcheck.suites.generator.engine.packing import field_name
from randcheck.suites.generator.engine.tables import pooled_comparisons
from randcheck.suites.generator.engine.tally import Setting


@cache
def sum_law(values: int, terms: int) -> Floats:
    length = (values - 1) * terms + 1
    one = np.fft.rfft(np.full(values, 1 / values), values * terms)
    return np.maximum(np.fft.irfft(one**terms, values * terms)[:length], 0)


def maximum_law(values: int, terms: int) -> Floats:
    return np.diff(np.linspace(0, 1, values + 1) ** terms)


class Groups(Additive):
    full, growth = 1 << 22, 0.1

    noun: str
    width: int
    sizes: tuple[int, ...]
    combine: np.ufunc
    law: Callable[[int, int], Floats]

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.width = min(self.width, setting.bits)
        self.laws = {size: self.law(1 << self.width, size) for size in self.sizes}
        self.counts = {size: np.zeros(len(law), np.int64) for size, law in self.laws.items()}

    def update(self, block: Block) -> None:
        bits = self.setting.bits
        combined: Any = (block.words(bits) >> (bits - self.width)).astype(np.uint16)
        size = 1
        while size < self.sizes[-1]:
            combined, size = self.combine(combined[:-1:2], combined[1::2]), 2 * size
            if size in self.counts:
                count_into(combined, self.counts[size])

    def comparisons(self) -> Iterator[Comparison]:
        field = field_name(self.setting.bits, self.setting.bits - self.width, self.width)
        part = "" if self.width == self.setting.bits else f"{field} of "
        for size, law in self.laws.items():
            subject = f"{self.noun} of {part}{size} successive outputs"
            yield from pooled_comparisons(subject, self.counts[size], law)


class Sums(Groups):
    noun, width, sizes, combine, law = "sums", 6, (4, 16, 64, 256), np.add, staticmethod(sum_law)


class Maxima(Groups):
    noun, width, sizes = "maxima", 12, (4, 32)
    combine, law = np.maximum, staticmethod(maximum_law)


@register_test(
    "generator",
    "normal_sums",
    suite="uniformity",
    about="Standardised sums of n outputs should approach the normal law just as theory says.",
    gather=Sums,
    weight=0.5,
)
@register_test(
    "generator",
    "maximum_of_t",
    suite="uniformity",
    about="The largest of t successive outputs should follow the law x^t.",
    gather=Maxima,
    weight=0.5,
)
def judge(tally: Groups, level: float) -> Outcome:
    sizes = ", ".join(map(str, tally.sizes))
    return worst_of(tally.comparisons(), f"{tally.noun} of {sizes} outputs follow their law")
