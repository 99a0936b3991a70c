"""The XOR of every subset of about 20 bits, taken from one end of each of a few neighbours.

Detects small add-rotate-XOR and multiplying generators: at the ends of a word a sum is nearly an
XOR. A Walsh-Hadamard transform of the table of tuples tries every subset. The newest bit of each
makes its sum a martingale of fair signs, so Azuma's bound holds exactly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.harness.wording import amount
from randcheck.maths.arrays import U32
from randcheck.maths.walsh import least_fair_xor
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.count_tables import CountTable
from randcheck.suites.generator.engine.overlaps import overlapping_keys
from randcheck.suites.generator.engine.tally import Setting

# The tables are costly to transform, so they are filled in rounds. The first begins after so many
# bytes. Each later one begins eight times as far on, and makes the count four times as large.
FIRST_DUE, _FIRST_TUPLES = 64 << 20, 1 << 22
_BATCH = 4  # blocks


class Window(NamedTuple):
    """`width` bits at `shift` in each of `length` successive words of `bits` bits."""

    bits: int
    shift: int
    width: int
    length: int

    def digits(self, block: Block) -> Values:
        """One for each output, however many words that makes of the block."""
        bits = self.bits
        words = block.words(bits) if bits > 16 else block.packed.view(f"u{bits // 8}")
        digits: Values = (words[: len(block.values)] >> self.shift).astype(np.uint8)
        digits &= (1 << self.width) - 1
        return digits

    def terms(self, mask: int) -> str:
        places = [divmod(bit, self.width) for bit in range(mask.bit_length()) if mask >> bit & 1]
        lags = [(lag - places[0][0], self.shift + bit) for lag, bit in places]
        return ", ".join(f"bit {bit} of x[n{f'-{lag}' if lag else ''}]" for lag, bit in lags)


_OF_BYTES = (Window(8, 0, 2, 10), Window(8, 0, 3, 7), Window(8, 0, 4, 5))


class Parities(Additive):
    across_streams = False
    summed = ("tables",)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.rounds, self.rests_until = 0, setting.outputs_in(FIRST_DUE) - 1
        sizes = dict.fromkeys([16, max(setting.bits, 16)])
        windows = [*_OF_BYTES, *(Window(b, shift, 4, 5) for b in sizes for shift in (0, b - 4))]
        if setting.planned <= self.rests_until + 1:
            self.full, windows = 0, []
        self.tables = {w: CountTable(1 << w.width * w.length, U32) for w in windows}
        # Counted in batches, so that a table is fetched into the cache once for many tuples.
        self._waiting: list[list[Values]] = []

    def update(self, block: Block) -> None:
        self._waiting.append([window.digits(block) for window in self.tables])
        if len(self._waiting) == _BATCH:
            self.settle()
        if self.seen * self.setting.streams >= _FIRST_TUPLES * 4**self.rounds:
            self.rounds += 1
            self.rests_until = self.setting.outputs_in(FIRST_DUE * 8**self.rounds) - 1

    def settle(self) -> None:
        for (window, table), *parts in zip(self.tables.items(), *self._waiting, strict=True):
            if parts:
                keys = overlapping_keys(np.concatenate(parts), 1 << window.width, window.length)
                table.add(keys)
        self._waiting.clear()


def _comparisons(tally: Parities) -> Iterator[Comparison]:
    tally.settle()
    for window, table in tally.tables.items():
        if not table.total:
            continue
        mask, share, p_value = least_fair_xor(table.counts())
        words = {8: "bytes", 16: "16-bit words"}.get(window.bits)
        yield Comparison(
            p_value,
            f"among {words or tally.setting.word(window.bits) + 's'}, the XOR of "
            f"{window.terms(mask)} is 1 in {share:.3%} of places, not half",
        )


@register_test(
    "generator",
    "parities",
    suite="serial",
    about="No XOR of the lowest or top bits of up to ten neighbours should favour 0 or 1.",
    gather=Parities,
    weight=0.5,
    explains=11,
)
def judge(tally: Parities, level: float) -> Outcome:
    if comparisons := list(_comparisons(tally)):
        return worst_of(comparisons, "every XOR of the end bits of neighbours is fair")
    return Outcome.skipped(f"it needs more than {amount(FIRST_DUE, 'bytes')}")
