"""The correlation of the lowest bit, and of the top bit, with itself at every lag up to millions.

Detects a small generator hidden in a sum with a large one, and hashes of a counter: among so many
lags, some bring the small part nearly back to itself. The products at one lag, taken round a
circle, are fair signs but for one constraint a lap, so Hoeffding's bound holds with a small factor.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.maths.shift_register import Bits
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting, Tally


class Circle(NamedTuple):
    """Of `rows` times `columns` bits. They are coprime, and their product is odd."""

    rows: int
    columns: int
    due: int  # the bytes to read first, so that its cost stays in proportion

    @property
    def length(self) -> int:
        return self.rows * self.columns


CIRCLES = (Circle(125, 243, 0), Circle(625, 729, 16 << 20), Circle(3125, 2673, 256 << 20))
_STRIP = 32  # rows or columns that are transformed together


def circular_sums(bits: Bits, circle: Circle) -> NDArray[np.float32]:
    """At [r, c], the sum of products of signs that are r columns + c rows apart on the circle.

    Good's mapping makes one long transform a table of short ones, which stay in the cache.
    """
    rows, columns = circle.rows, circle.columns
    twice = np.tile(2 * bits[: circle.length].view(np.int8) - 1, 2)
    table = as_strided(twice, (rows, columns), (columns, rows))
    spectrum = np.empty((rows, columns // 2 + 1), np.complex64)
    for at in range(0, rows, _STRIP):
        signs = table[at : at + _STRIP].copy().astype(np.float32)  # quicker in two steps
        spectrum[at : at + _STRIP] = np.fft.rfft(signs, norm="ortho")
    for at in range(0, spectrum.shape[1], _STRIP):
        whole = np.fft.fft(spectrum[:, at : at + _STRIP], axis=0, norm="ortho")
        power = whole.real**2 + whole.imag**2
        spectrum[: rows // 2 + 1, at : at + _STRIP] = np.fft.ihfft(power, axis=0)
    # Opposite lags have one sum, so half of the rows hold them all.
    sums = np.fft.irfft(spectrum[: rows // 2 + 1], columns).astype(np.float32, copy=False)
    sums *= circle.length
    return sums


def strongest_lag(bits: Bits, circle: Circle) -> tuple[int, float]:
    """The lag, and the p-value of all lags together."""
    length, sums = circle.length, circular_sums(bits, circle)
    sums[0, 0] = 0
    row, column = np.unravel_index(np.argmax(np.abs(sums, out=sums)), sums.shape)
    lag = int(row * circle.columns + column * circle.rows) % length
    correlation = float(sums[row, column]) / length
    # The lap's constraint costs most when laps are shortest, at 3 steps.
    exponent = length * correlation**2 * (1 / 2 - correlation / 3)
    p_value = multiplicity.corrected(2 * math.exp(-exponent), length // 2)
    return min(lag, length - lag), p_value


class Planes(Tally):
    """The first bits of each plane, which are judged on ever larger circles."""

    across_streams, cost = False, 8

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.full = max(setting.outputs_in(CIRCLES[-1].due), 2 * CIRCLES[-1].length)
        places = [(bits, bit) for bits in setting.widths for bit in (0, bits - 1)]
        self.packed: dict[tuple[int, int], list[Bits]] = {place: [] for place in places}
        self.held = dict.fromkeys(places, 0)
        self.wanted = max((c.length for c in self._due(setting.planned)), default=0)
        self.found: dict[tuple[int, int, Circle], Comparison] = {}

    def _due(self, outputs: int) -> list[Circle]:
        return [circle for circle in CIRCLES if self.setting.outputs_in(circle.due) <= outputs]

    def update(self, block: Block) -> None:
        for (bits, bit), parts in self.packed.items():
            if self.held[bits, bit] < self.wanted:
                words = block.words(bits)
                parts.append(np.packbits(words[: len(words) & ~7] & words.dtype.type(1 << bit) > 0))
                self.held[bits, bit] += len(words) & ~7

    def comparisons(self) -> Iterator[Comparison]:
        for place, held in self.held.items():
            for circle in [c for c in self._due(self.seen) if c.length <= held][-1:]:
                if (*place, circle) not in self.found:
                    self.found[*place, circle] = self._compare(*place, circle)
                yield self.found[*place, circle]

    def _compare(self, bits: int, bit: int, circle: Circle) -> Comparison:
        plane = np.unpackbits(np.concatenate(self.packed[bits, bit]), count=circle.length)
        lag, p_value = strongest_lag(plane, circle)
        # A circle cannot tell a lag from the rest of the way round.
        lag = max(lag, circle.length - lag, key=lambda k: abs(_straight_sum(plane, k)))
        agreement = 0.5 + _straight_sum(plane, lag) / (2 * (circle.length - lag))
        return Comparison(
            p_value,
            f"bit {bit} of {self.setting.word(bits)}s that are {lag:,} apart agrees "
            f"{agreement:.2%} of the time, not half",
        )


def _straight_sum(plane: Bits, lag: int) -> int:
    return 2 * int(np.count_nonzero(plane[lag:] == plane[:-lag])) - (len(plane) - lag)


@register_test(
    "generator",
    "distant_lags",
    suite="serial",
    about="The lowest and the top bit should not be correlated with themselves at any distance.",
    gather=Planes,
    weight=0.5,
    explains=11,
)
def judge(tally: Planes, level: float) -> Outcome:
    return worst_of(tally.comparisons(), "no bit is correlated with itself at any distance")
