"""Counts of 24-bit values over the whole stream, in one sixteenth of their range.

Detects a state of up to about 36 bits that is running out. A generator never meets a state twice,
so its values come too evenly, as cards do from a pack. Pearson's statistic, over a million cells.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import nulls
from randcheck.maths.arrays import U32, U64
from randcheck.maths.compiled import in_place
from randcheck.maths.intrinsics import popcount
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.count_tables import CountTable
from randcheck.suites.generator.engine.deficits import small_state
from randcheck.suites.generator.engine.tables import enough_for
from randcheck.suites.generator.engine.tally import Setting

CELLS = 1 << 20
_LEAST_WORDS = 16 * 8 * CELLS
_MOST_CHOSEN, _BATCH = 6, 1 << 20
_ENDS = {"lowest": 0, "top": 8}  # the shift of each


@in_place
def choose(words: NDArray[U32], chosen: NDArray[U32]) -> U64:
    """Those whose bits 12 to 15 are 6, up to `_MOST_CHOSEN` of each 64; and their number."""
    found = U64(0)
    for start in range(0, len(words) - 63, 64):
        group, marks = words[start : start + 64], U64(0)
        for i in range(len(group)):  # becomes a few vector steps
            marks |= U64(U32(group[i] & U32(0xF000)) == U32(0x6000)) << U64(i)
        count = popcount(marks)
        for k in range(_MOST_CHOSEN):  # a fixed number of steps, as a branch would be guessed wrong
            chosen[found + U64(k)] = group[U64(popcount(~marks & (marks - U64(1)))) & U64(63)]
            marks &= marks - U64(1)
        found += U64(count if count < _MOST_CHOSEN else _MOST_CHOSEN)
    return found


@in_place
def find_cells(chosen: NDArray[U32], shift: U32, cells: NDArray[U32]) -> None:
    """By the other 20 of the 24 bits at `shift`."""
    below = U32(U32(0xFFF) >> shift)
    for i in range(len(chosen)):
        field = U32(chosen[i] >> shift)
        cells[i] = field & below | field >> U32(4) & U32(CELLS - 1) & ~below


class WideCounts(Additive):
    across_streams = False
    summed = ("tables",)
    working = ("waiting",)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        wanted = setting.total * setting.bits >= 32 * _LEAST_WORDS
        self.full = None if wanted else 0
        self.tables = [CountTable(CELLS if wanted else 0, U32) for _ in _ENDS]
        self.longest = 0  # words in one stream
        # Counted in batches, so that a table is fetched into the cache once for many words.
        self.waiting, self.filled = np.empty(2 * _BATCH, U32), 0

    def update(self, block: Block) -> None:
        words = block.packed.view(U32)
        self.filled += int(choose(words, self.waiting[self.filled :]))
        self.longest += len(words)
        if self.filled >= _BATCH:
            self.settle()

    def settle(self) -> None:
        if not self.filled:
            return
        cells = np.empty(self.filled, U32)
        for shift, table in zip(_ENDS.values(), self.tables, strict=True):
            find_cells(self.waiting[: self.filled], U32(shift), cells)
            table.add(cells)
        self.filled = 0


def _comparisons(tally: WideCounts) -> Iterator[Comparison]:
    tally.settle()
    for end, table in zip(_ENDS, tally.tables, strict=True):
        if not enough_for(CELLS, table.total):
            continue
        statistic, closer, worse = nulls.pearson_tails(table.counts(), table.total / CELLS)
        subject = f"the {end} 24 bits of 32-bit words"
        fit = f"chi-square {statistic:,.0f} on {CELLS - 1:,} degrees of freedom"
        # Drawing a share of the states, without replacement, takes that share off the statistic.
        used = max(1 - statistic / (CELLS - 1), 1 / CELLS)
        state = small_state(math.log2(tally.longest / used))
        yield Comparison(closer, f"{subject} are spread too evenly for chance ({fit}){state}")
        yield Comparison(worse, f"{subject} are unevenly spread ({fit})")


@register_test(
    "generator",
    "wide_frequency",
    suite="uniformity",
    about="Over gigabytes, 24-bit values should come evenly, but no more so than by chance.",
    gather=WideCounts,
    weight=0.25,
    explains=14,
)
def judge(tally: WideCounts, level: float) -> Outcome:
    if comparisons := list(_comparisons(tally)):
        return worst_of(comparisons, "24-bit values are as common as chance allows")
    return Outcome.skipped("it needs more than 512 MiB")
