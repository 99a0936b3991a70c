"""Lengths of rising and of falling runs.

The output that ends a run is dropped, so lengths are independent, and a run of m-valued outputs
reaches length r with chance C(m, r) / m^r, ties included (Knuth, TAOCP 3.3.2, exercise 14).
"""

import math

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths.arrays import Counts, Floats
from randcheck.maths.compiled import in_place
from randcheck.suites.comparisons import worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tables import pooled_comparisons
from randcheck.suites.generator.engine.tally import Setting

LONGEST = 8


@in_place
def count_runs(values: NDArray[np.uint16], counts: Counts) -> None:
    start = 0
    # A run is begun only if the longest would fit; stopping inside one would favour short runs.
    while start + LONGEST <= len(values):
        length = 1
        while length < LONGEST and values[start + length] > values[start + length - 1]:
            length += 1
        counts[length] += 1
        start += length + 1


def length_law(values: int) -> Floats:
    """By length, from 0; the last stands for `LONGEST` or more."""
    reaches = [1.0, *(math.comb(values, r) / values**r for r in range(1, LONGEST + 1)), 0.0]
    return -np.diff(reaches)


class Runs(Additive):
    full, growth = 1 << 21, 0.1
    summed = ("rising", "falling")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.width = min(setting.bits, 16)
        self.rising, self.falling = np.zeros((2, LONGEST + 1), np.int64)

    def update(self, block: Block) -> None:
        bits = self.setting.bits
        top = (block.words(bits) >> (bits - self.width)).astype(np.uint16)
        count_runs(top, self.rising)
        count_runs(~top, self.falling)


@register_test(
    "generator",
    "runs",
    suite="serial",
    about="Rising and falling runs of outputs should have the lengths that chance gives.",
    gather=Runs,
    weight=0.5,
)
def judge(tally: Runs, level: float) -> Outcome:
    law = length_law(1 << tally.width)
    rising = pooled_comparisons("lengths of rising runs", tally.rising, law)
    falling = pooled_comparisons("lengths of falling runs", tally.falling, law)
    return worst_of(rising + falling, "rising and falling runs are as long as they should be")
