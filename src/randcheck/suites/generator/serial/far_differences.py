"""Differences between short stretches that lie a power of two apart, up to the stream's length.

Detects a state whose low bits never depend on its high ones, as in a counter behind a hash, an LCG
with XOR, or a T-function. After 2^k steps the lowest k bits of such a state are back where they
were, so a difference is far simpler than an output. For a sound generator every difference is
uniform and independent of the past, and is judged as outputs would be.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.harness.wording import against
from randcheck.maths import multiplicity, nulls
from randcheck.maths.arrays import U64
from randcheck.maths.bit_matrices import SPARE_ROWS, constant_xors
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.stretches import Stretches
from randcheck.suites.generator.engine.tally import Setting
from randcheck.suites.generator.uniformity.collisions import expected_collisions

STRETCH = 1 << 15  # outputs
_STARTS = [times * STRETCH << k for times in (0, 1, 3) for k in range(48)]


def linear_relation(words: Values, bits: int) -> float:
    """The p-value of some XOR of bits being the same in each of the last words; 1 if none is.

    The first would not do: some generators begin with their seed's hash, as NumPy's MT19937 does.
    """
    rows = words[-bits - SPARE_ROWS - 1 :].astype(U64)[:, None]
    return 2.0**-SPARE_ROWS if constant_xors(rows) else 1.0


def rhythm(words: Values) -> float:
    """The p-value of the strongest frequency in the lowest bit, by Chernoff's bound."""
    transform = np.fft.rfft((words & 1).astype(np.float32) * 2 - 1, norm="ortho")
    power = transform.real**2 + transform.imag**2
    power[[0, -1]] /= 2  # these are real, so all their variance lies in one direction
    peak = max(float(power.max()), 1.0)
    return multiplicity.corrected(peak * math.exp(1 - peak), len(power))


def repeats(words: Values, bits: int) -> tuple[int, float]:
    """Among the lowest 32 bits, or pairs of narrower words; and how many are expected."""
    keys = words & words.dtype.type((1 << min(bits, 32)) - 1)
    if bits <= 16:
        keys, bits = keys[: len(keys) & ~1].astype(np.uint16).view(np.uint32), 2 * bits
    keys = np.sort(keys.astype(np.uint32))
    seen = int(np.count_nonzero(keys[1:] == keys[:-1]))
    return seen, expected_collisions(len(keys), 1 << min(bits, 32))


def _comparisons(rows: list[Values], bits: int, apart: str, far: bool) -> Iterator[Comparison]:
    """`rows` are stretches at equal distances. They overlap unless they are `far` apart."""
    xors, steps = rows, rows
    for order in range(1, len(rows)):
        xors = [a ^ b for a, b in pairwise(xors)]
        steps = [b - a for a, b in pairwise(steps)]
        step = steps[0] & steps[0].dtype.type((1 << bits) - 1)
        named = f"differences of order {order} between {apart}"
        if order < 3:
            tied = f"some bits of {named} always have the same XOR"
            yield Comparison(min(linear_relation(d, bits) for d in (xors[0], step)) * 2, tied)
            seen, expected = repeats(step, bits)
            p_value = float(nulls.poisson_tails(seen, expected)[1])
            yield Comparison(p_value, f"{named} repeat {against(seen, expected)}")
        if far and order != 2:  # order 2 is order 1 at twice the distance, in the lowest bit
            p_value = min(rhythm(xors[0]), rhythm(np.diff(xors[0], prepend=xors[0][:1] * 0)))
            yield Comparison(2 * p_value, f"the lowest bit of {named} follows a rhythm")


class FarStretches(Stretches):
    """The first outputs, and a stretch at each power of two and at three times each."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, _STARTS, STRETCH)
        self.found: dict[tuple[int, int], list[Comparison]] = {}  # by stride and rows

    def _rows(self, stride: int) -> list[Values]:
        """Those of the stretches at 0, 1, 2 and 3 strides that are whole."""
        if stride < STRETCH:
            first = self.kept[0]
            length = min(len(first) // 4, 1 << 13)
            rows = [first[times * stride :][:length] for times in range(3)]
            return [row for row in rows if len(row) == length >= 1024]
        rows = [self.kept[times * stride] for times in range(4) if times * stride in self.kept]
        return [row for row in rows if len(row) == STRETCH]

    def comparisons(self) -> Iterator[Comparison]:
        for stride in (1 << k for k in range(self.seen.bit_length())):
            rows = self._rows(stride)
            key = stride, sum(map(len, rows))
            if key not in self.found and rows[1:]:
                self.found[key] = list(self._at(stride, rows))
            yield from self.found.get(key, [])

    def _at(self, stride: int, rows: list[Values]) -> Iterator[Comparison]:
        setting, far = self.setting, stride >= STRETCH
        for bits in setting.widths:
            per = bits // setting.bits  # outputs in a word
            if stride >= per:
                words = [row[: len(row) & ~1].view(U64) if per > 1 else row for row in rows]
                apart = f"{setting.word(bits)}s {stride // per:,} apart"
                yield from _comparisons(words, bits, apart, far)
        if far and setting.stream.raw:
            halves = [row.view(np.uint16) for row in rows]
            yield from _comparisons(halves, 16, f"16-bit words {2 * stride:,} apart", far)


@register_test(
    "generator",
    "far_differences",
    suite="serial",
    about="Outputs that lie a power of two apart, however far, should differ at random.",
    gather=FarStretches,
    weight=0.5,
    explains=25,
)
def judge(tally: FarStretches, level: float) -> Outcome:
    if tally.setting.bits < 8:
        return Outcome.skipped("it applies to outputs of 8 or more bits")
    return worst_of(tally.comparisons(), "differences at every power-of-two distance look random")
