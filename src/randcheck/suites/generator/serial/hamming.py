"""Whether the number of ones in earlier words predicts that in the next, at several scales.

Detects sparse shift registers and weak mixers. After Blackman and Vigna (2022): the next weight's
excess is summed by the signs of the last 13, and a Walsh-Hadamard transform tries the product of
every subset of them. Each sum is a martingale of fair bits, so Azuma's bound holds exactly.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.maths.arrays import U64, Counts
from randcheck.maths.compiled import in_place
from randcheck.maths.intrinsics import popcount
from randcheck.maths.walsh import walsh_hadamard
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting

Excesses = NDArray[np.int16]
Sums = NDArray[np.int32]

MEMORY = 13
SCALES = (1, 2, 8, 32, 256)  # words a unit; the last keeps excesses within 16 bits
_FINE = (8, 16)  # bits a unit, for generators with narrow words; these see a share of the stream
_FINE_SHARE = (1 << 22, 0.6)
_LEAST_UNITS = 64
_TURNS_FROM = 1 << 26  # outputs; from here the two finest scales, most of the cost, take turns


def _excesses(words: Values, bits: int) -> Excesses:
    """Ones less zeros."""
    excesses = np.empty(len(words), np.int16)
    _weigh(words, bits, excesses)
    return excesses


@in_place
def _weigh(words: Values, bits: int, excesses: Excesses) -> None:
    for i in range(len(words)):
        excesses[i] = 2 * popcount(U64(words[i])) - bits


@in_place
def add_pairs(excesses: Excesses, sums: Excesses) -> None:
    for i in range(len(sums)):
        sums[i] = excesses[2 * i] + excesses[2 * i + 1]


@in_place
def sum_by_signs(excesses: Excesses, even: Sums, odd: Sums) -> None:
    """Bit j of the index says that the unit j + 1 places back had fewer ones than zeros."""
    signs, mask = U64(0), U64((1 << MEMORY) - 1)
    for i in range(len(excesses) // 2):
        first, second = np.int64(excesses[2 * i]), np.int64(excesses[2 * i + 1])
        even[signs & mask] += first
        signs = signs + signs + (U64(first) >> U64(63))
        odd[signs & mask] += second
        signs = signs + signs + (U64(second) >> U64(63))


class Weights(Additive):
    summed = ("sums", "units")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.narrow = setting.bits <= 16
        self.bits = 32 if self.narrow else setting.bits
        sizes = [*_FINE, *(scale * self.bits for scale in SCALES)]
        # By a unit's bits. The two halves of a word may differ, so fine units have a row for each.
        shapes = {bits: (2 if bits in _FINE else 1, 1 << MEMORY) for bits in sizes}
        self.sums = {bits: np.zeros(shape, np.int64) for bits, shape in shapes.items()}
        self.units = dict.fromkeys(sizes, 0)
        # Narrow sums fit the nearest cache. They are added to the wide ones before they can wrap.
        self._recent = {bits: np.zeros(shape, np.int32) for bits, shape in shapes.items()}
        self._unsettled = 0  # bits

    def update(self, block: Block) -> None:
        for bits in _FINE:
            cost = self.units[bits] * bits * (bits // 8) ** 2 / self.setting.bits
            if block.start > self.rest(cost, *_FINE_SHARE):
                self._add(bits, _excesses(block.packed.view(f"u{bits // 8}"), bits))
        words = block.packed.view(np.uint32) if self.narrow else block.words(self.bits)
        excesses = _excesses(words, self.bits)
        resting = 1 + block.start // len(block.values) % 2 if block.start >= _TURNS_FROM else 0
        scale = 1
        while scale <= SCALES[-1]:
            if scale in SCALES and scale != resting:
                self._add(scale * self.bits, excesses)
            finer, excesses, scale = excesses, np.empty(len(excesses) // 2, np.int16), 2 * scale
            add_pairs(finer, excesses)

    def _add(self, bits: int, excesses: Excesses) -> None:
        if (self._unsettled + len(excesses) * bits) >> 31:
            self.settle()
        recent = self._recent[bits]
        sum_by_signs(excesses, recent[0], recent[-1])
        self._unsettled += len(excesses) * bits
        self.units[bits] += len(excesses) & ~1

    def settle(self) -> None:
        for bits, recent in self._recent.items():
            self.sums[bits] += recent
            recent.fill(0)
        self._unsettled = 0


def _comparison(sums: Counts, units: int, bits: int, where: str = "") -> Comparison:
    z = np.abs(walsh_hadamard(sums.astype(float))) / math.sqrt(units * bits)
    subset = int(np.argmax(z))
    lags = ", ".join(str(j + 1) for j in range(MEMORY) if subset >> j & 1)
    fault = (
        f"the number of ones in {bits:,} bits{where} depends on that in the blocks {lags} before"
    )
    return Comparison(
        multiplicity.corrected(2 * math.exp(-(z[subset] ** 2) / 2), len(z)),
        f"{fault if lags else 'ones and zeros are unequal'} ({z[subset]:.0f} standard errors)",
    )


def _comparisons(tally: Weights) -> Iterator[Comparison]:
    tally.settle()
    for bits, units in tally.units.items():
        if units < _LEAST_UNITS:
            continue
        rows = tally.sums[bits]
        yield _comparison(rows.sum(axis=0), units, bits)
        if bits in _FINE:
            for sums, place in zip(rows, ("even", "odd"), strict=True):
                yield _comparison(sums, units // 2, bits, f" at an {place} place")


@register_test(
    "generator",
    "hamming_weights",
    suite="serial",
    about="The number of ones in a word or block should not depend on that in the 13 before it.",
    gather=Weights,
)
def judge(tally: Weights, level: float) -> Outcome:
    return worst_of(_comparisons(tally), "earlier Hamming weights do not predict the next")
