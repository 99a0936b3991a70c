"""Gaps between visits to an interval, and between equal 16-bit values.

Detects memory over long distances, as in lagged generators. Gaps are geometric (Knuth, TAOCP
3.3.2). Their sum is fixed by the stream's length, which only shrinks Pearson's statistic, so its
upper tail is conservative and its lower tail is not used.
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths.arrays import U32, Counts, Floats, Words
from randcheck.maths.compiled import in_place
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.bits import pack
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tables import pooled_comparisons, table_comparisons
from randcheck.suites.generator.engine.tally import Setting, Tally

_LONGEST_WAIT = 256

# Gaps below EXACT have a cell each; those up to FAR share cells 128 wide; the rest share one.
EXACT, FAR = 2048, 1 << 18
_OFFSET = EXACT - (EXACT >> 7)
CELLS = _OFFSET + (FAR >> 7) + 1


class Visits(Tally):
    full, growth = 1 << 22, 0.1

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.width = min(setting.bits, 4)
        self.counts = np.zeros(_LONGEST_WAIT + 1, np.int64)
        self.last = -1

    def update(self, block: Block) -> None:
        words = block.words(self.setting.bits)
        visits = np.flatnonzero(words < 1 << (self.setting.bits - self.width))
        waits = np.diff(visits, prepend=self.last) - 1
        self.counts += np.bincount(np.minimum(waits, _LONGEST_WAIT), minlength=len(self.counts))
        self.last = (int(visits[-1]) if len(visits) else self.last) - len(words)


@register_test(
    "generator",
    "gaps",
    suite="serial",
    about="The wait between two small outputs should be geometric.",
    gather=Visits,
    weight=0.5,
)
def judge_visits(tally: Visits, level: float) -> Outcome:
    reaches = (1 - 2.0**-tally.width) ** np.arange(_LONGEST_WAIT + 1)
    subject = f"gaps between outputs in the lowest 1/{1 << tally.width} of the range"
    comparisons = pooled_comparisons(
        subject, tally.counts, -np.diff(reaches, append=0), too_even=False
    )
    return worst_of(comparisons, f"{subject} are geometric")


@in_place
def count_gaps(values: NDArray[np.uint16], start: U32, last: NDArray[U32], counts: Counts) -> None:
    """Positions wrap at 2^32, long after every value has come again."""
    now = start
    for value in values:
        gap = np.uint64(U32(now - last[value]))
        last[value] = now
        now = U32(now + U32(1))
        shared = np.uint64(_OFFSET) + ((gap if gap < FAR else np.uint64(FAR)) >> np.uint64(7))
        counts[gap if gap < shared else shared] += 1


@cache
def _gap_moments() -> tuple[NDArray[Any], NDArray[Any]]:
    """For each cell but the last, the sums over its gaps of P(gap) and of gap P(gap)."""
    gaps = np.arange(1, FAR)
    cells = np.minimum(gaps, _OFFSET + (gaps >> 7))
    chances = np.exp((gaps - 1) * np.log1p(-(2.0**-16))) / 2**16
    return np.bincount(cells, chances), np.bincount(cells, gaps * chances)


def gap_law(length: int) -> Floats:
    """The share of `length` positions in each cell; a gap of g cannot end in the first g."""
    chances, lengths = _gap_moments()
    near = chances - lengths / length
    return np.append(near, 1 - near.sum())


class Returns:
    def __init__(self, subject: str) -> None:
        self.subject = subject
        self.last = np.full(1 << 16, 2**32 - FAR, U32)
        self.counts = np.zeros(CELLS, np.int64)
        self.length = 0

    def add(self, packed: Words) -> None:
        values = packed.view(np.uint16)
        count_gaps(values, U32(self.length % 2**32), self.last, self.counts)
        self.length += len(values)

    def comparisons(self) -> Iterator[Comparison]:
        if self.length < 4 * FAR:
            return
        counts, law = self.counts[1:], gap_law(self.length)[1:]
        subject = f"gaps between equal 16-bit values of {self.subject}"
        for step in (1, 64):
            starts = np.append(np.arange(0, len(counts) - 1, step), len(counts) - 1)
            yield from table_comparisons(
                subject,
                np.add.reduceat(counts, starts),
                partial(_name_gaps, starts),
                np.add.reduceat(law, starts),
                too_even=False,
            )


def _name_gaps(starts: NDArray[np.int64], cell: int) -> str:
    least = [max(s + 1, (s + 1 - _OFFSET) << 7) for s in starts[cell : cell + 2]]
    if len(least) == 1:
        return f"{least[0]:,} or more"
    return f"{least[0]:,}" + (f" to {least[1] - 1:,}" if least[1] > least[0] + 1 else "")


class HalfwordGaps(Tally):
    full, growth = 1 << 23, 0.25
    cost = 4

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.bits = setting.widths[-1]
        self.whole = Returns("the stream")
        self.low = Returns(f"the lowest bytes of {setting.word(self.bits)}s")

    def update(self, block: Block) -> None:
        self.whole.add(block.packed)
        if self.bits > 8:
            self.low.add(pack(block.words(self.bits), 8))


@register_test(
    "generator",
    "halfword_gaps",
    suite="serial",
    about="The wait until a 16-bit value comes again should be geometric.",
    gather=HalfwordGaps,
)
def judge_halfwords(tally: HalfwordGaps, level: float) -> Outcome:
    comparisons = [*tally.whole.comparisons(), *tally.low.comparisons()]
    return worst_of(comparisons, "gaps between equal 16-bit values are geometric")
