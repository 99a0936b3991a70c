"""Each bit's share of ones, over the whole stream and over short stretches.

Detects biased bits, and bits that stick for a while. The counts are binomial, exactly.
"""

import math
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.decorators import register_test
from randcheck.harness.figures import Axis, Figure
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity, nulls
from randcheck.maths.arrays import U64, Counts, Words
from randcheck.maths.compiled import in_place
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.deficits import binomial_deficit
from randcheck.suites.generator.engine.figures import error_axis, error_bars
from randcheck.suites.generator.engine.tally import Setting

_ROWS, _COLUMNS = 14, 16  # a column's counts fit in 4 bits, and a row is a few vectors
STRETCH = _ROWS * _COLUMNS  # words, whose counts fit in a byte
_EVERY_FOURTH_BIT, _LOW_NIBBLES = U64(0x1111111111111111), U64(0x0F0F0F0F0F0F0F0F)

Bytes = NDArray[np.uint8]


@in_place
def count_bits(words: Words, lanes: Words) -> None:
    """For each whole stretch and each place in a byte, eight byte-wide counters of ones."""
    for stretch in range(len(words) // STRETCH):
        for place in range(4):
            low = high = U64(0)
            for column in range(STRETCH * stretch, STRETCH * stretch + _COLUMNS):
                nibbles = U64(0)
                for row in range(_ROWS):
                    nibbles += words[U64(column + _COLUMNS * row)] >> U64(place) & _EVERY_FOURTH_BIT
                low += nibbles & _LOW_NIBBLES
                high += nibbles >> U64(4) & _LOW_NIBBLES
            lanes[stretch, place], lanes[stretch, place + 4] = low, high


@in_place
def fold(counts: Bytes, whole: int, ones: Counts, least: Bytes, most: Bytes) -> None:
    """Add each bit's ones, and track their extremes. Only `whole` stretches can have too few."""
    for stretch in range(len(counts)):
        row = counts[stretch]
        for i in range(len(row)):
            ones[i] += row[i]
            least[i] = row[i] if (row[i] < least[i]) & (stretch < whole) else least[i]
            most[i] = row[i] if row[i] > most[i] else most[i]


class BitCounts(Additive):
    """Counts by position in 64 bits of memory, which hold one output or two."""

    discreet = False  # the bias of each bit would spell out a token that repeats
    summed = ("ones", "words", "stretches")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.ones = np.zeros(64, np.int64)
        self.least, self.most = np.full(64, STRETCH, np.uint8), np.zeros(64, np.uint8)
        self.words = self.stretches = 0

    def update(self, block: Block) -> None:
        words = block.words(64) if self.setting.bits <= 32 else block.words(self.setting.bits)
        whole, rest = divmod(len(words), STRETCH)
        lanes, padded = np.empty((whole + 1, 8), U64), np.zeros(STRETCH, U64)
        padded[:rest] = words[whole * STRETCH :]
        count_bits(words, lanes)
        count_bits(padded, lanes[whole:])
        # Bit k of byte b has the index 8 k + b.
        fold(lanes.view(np.uint8), whole, self.ones, self.least, self.most)
        self.words += len(words)
        self.stretches += whole

    def absorb(self, other: Self) -> None:
        super().absorb(other)
        self.least = np.minimum(self.least, other.least)
        self.most = np.maximum(self.most, other.most)

    def by_bit(self, counts: NDArray[Any], bits: int) -> NDArray[Any]:
        """One row for each output in a 64-bit word."""
        return counts.reshape(8, 8).T.reshape(2 if bits <= 32 else 1, -1)[:, :bits]

    def totals(self, bits: int) -> tuple[Counts, int]:
        rows = self.by_bit(self.ones, bits)
        return rows.sum(axis=0), len(rows) * self.words

    def reach(self, level: float) -> str:
        bits = self.setting.widths[-1]
        bias = nulls.critical_z(multiplicity.share(level, 4 * bits)) / math.sqrt(
            self.totals(bits)[1]
        )
        return f"no bit biased by {bias:.1g}"


def _comparisons(tally: BitCounts, bits: int) -> Iterator[Comparison]:
    word = tally.setting.word(bits)
    ones, total = tally.totals(bits)
    bit = int(np.argmax(np.abs(2 * ones - total)))
    p_value = multiplicity.corrected(float(nulls.binomial(ones[bit], total, 0.5)), bits)
    constant = np.flatnonzero((ones == 0) | (ones == total))
    if len(constant) > 1:
        yield Comparison(p_value, f"bits {_spans(constant)} of every {word} never change")
    elif len(constant) == 1:
        yield Comparison(p_value, f"bit {bit} of every {word} is {int(ones[bit] > 0)}")
    else:
        yield Comparison(p_value, f"bit {bit} is 1 in {ones[bit] / total:.4%} of {word}s, not half")
    if tally.stretches and bits == tally.setting.widths[0]:
        rarer = np.minimum(
            tally.by_bit(tally.least, bits), STRETCH - tally.by_bit(tally.most, bits)
        )
        p_value = multiplicity.corrected(
            float(nulls.binomial(rarer.min(), STRETCH, 0.5)), rarer.size
        )
        yield Comparison(
            multiplicity.corrected(p_value, tally.stretches),
            f"bit {np.argmin(rarer) % bits} sticks for a while: in one stretch it had the same "
            f"value in {STRETCH - rarer.min()} of {STRETCH} {word}s",
        )


def _deficit(tally: BitCounts) -> float:
    """Of the worst bit, as the finding names only that; or of all that never change."""
    bits = tally.setting.widths[-1]
    ones, total = tally.totals(bits)
    worst = binomial_deficit(ones[np.argmax(np.abs(2 * ones - total))], total, 0.5)
    constant = int(np.count_nonzero((ones == 0) | (ones == total)))
    return max(worst, constant) * tally.setting.bits / bits


def _spans(positions: NDArray[np.intp]) -> str:
    spans = np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1)
    return ", ".join(f"{s[0]} to {s[-1]}" if len(s) > 1 else f"{s[0]}" for s in spans)


def draw(tally: BitCounts) -> list[Figure]:
    if tally.setting.rescaled:
        return []
    bits = tally.setting.widths[-1]
    ones, total = tally.totals(bits)
    z = (2 * ones - total) / math.sqrt(max(total, 1))
    return [
        Figure(
            key="bit_bias",
            title="Bias by bit",
            reading="Bars stay inside the band by chance; one far outside is a biased bit.",
            x=Axis(label="bit (0 is the lowest)"),
            y=error_axis("excess of ones"),
            series=error_bars(0, z),
            caption=f"Bit {abs(z).argmax()} is furthest out: {abs(z).max():.1f} standard errors.",
        )
    ]


@register_test(
    "generator",
    "bit_frequency",
    suite="uniformity",
    about="Each bit should be 1 half of the time, overall and in every short stretch.",
    gather=BitCounts,
    draw=draw,
    explains=62,
)
def judge(tally: BitCounts, level: float) -> Outcome:
    if tally.setting.rescaled:
        return Outcome.skipped("its range is far from a power of two, so its bits are not even")
    widths = tally.setting.widths if tally.words else ()
    comparisons = [comparison for bits in widths for comparison in _comparisons(tally, bits)]
    if not comparisons:
        return Outcome.too_short()
    return worst_of(comparisons, tally.reach(level), entropy_deficit=_deficit(tally))
