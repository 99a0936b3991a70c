"""Chi-square tests on bytes and 16-bit values, of the whole stream and by place in the word.

Detects values that are too common or too rare, and counts that are too even. Pearson's statistic,
with an exact binomial test of the extreme cells (Knuth, TAOCP 3.3.1).
"""

import numpy as np

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.suites.comparisons import worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.count_tables import CountTable
from randcheck.suites.generator.engine.deficits import table_deficit
from randcheck.suites.generator.engine.histograms import Histograms
from randcheck.suites.generator.engine.packing import Packing
from randcheck.suites.generator.engine.tables import enough_for, not_uniform, table_comparisons
from randcheck.suites.generator.engine.tally import Setting


class Halfwords(Additive):
    summed = ("table",)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.table = CountTable(1 << 16)

    def update(self, block: Block) -> None:
        self.table.add(block.packed.view(np.uint16))


class Windows(Histograms):
    """The tables above mix all places in the word, which dilutes a fault in one."""

    full, growth = 1 << 21, 0.2

    def __init__(self, setting: Setting) -> None:
        bits = setting.widths[-1]
        width = min(bits, 16)
        shifts = dict.fromkeys([bits - width, *range(0, bits - width, 8)])
        word = setting.word(bits)
        super().__init__(setting, [Packing(bits, shift, width, 1, word=word) for shift in shifts])


@register_test(
    "generator",
    "byte_frequency",
    suite="uniformity",
    about="Every byte should be equally common, and no more evenly so than chance makes them.",
    gather=Halfwords,
    explains=56,
)
def judge_bytes(tally: Halfwords, level: float) -> Outcome:
    square = tally.table.counts().reshape(256, 256)
    counts = square.sum(axis=0) + square.sum(axis=1)
    ready = enough_for(256, int(counts.sum()))
    comparisons = table_comparisons("bytes", counts, "0x{:02X}".format) if ready else []
    deficit = table_deficit(counts) * tally.setting.bits / 8
    clean = "all 256 bytes are as common as chance allows"
    return worst_of(not_uniform(comparisons, deficit), clean, entropy_deficit=deficit)


@register_test(
    "generator",
    "halfword_frequency",
    suite="uniformity",
    about="Every 16-bit value should be equally common, and no more evenly so than by chance.",
    gather=Halfwords,
    explains=15,
)
def judge_halfwords(tally: Halfwords, level: float) -> Outcome:
    if not enough_for(1 << 16, tally.table.total):
        return Outcome.too_short()
    comparisons = table_comparisons("16-bit values", tally.table.counts(), "0x{:04X}".format)
    return worst_of(comparisons, "all 65,536 values are as common as chance allows")


@register_test(
    "generator",
    "window_frequency",
    suite="uniformity",
    about="Up to 16 neighbouring bits, at each place in the word, should be uniform.",
    gather=Windows,
    explains=18,
)
def judge_windows(tally: Windows, level: float) -> Outcome:
    return worst_of(tally.comparisons(), "each stretch of bits in the word is uniform")
