"""Whether the number of ones in earlier words predicts that in the next, at several scales.

Detects sparse shift registers and weak mixers. After Blackman and Vigna (2022): the next weight's
excess is summed by the signs of the last 13, and a Walsh-Hadamard transform tries the product of
every subset of them. Each sum is a martingale of fair bits, so Azuma's bound holds exactly.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.maths.compiled import in_place
from randcheck.maths.intrinsics import popcount
from randcheck.maths.walsh import walsh_hadamard
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting

Excesses = NDArray[np.int16]

MEMORY = 13
SCALES = (1, 2, 8, 32, 256)  # words a unit; the last keeps excesses within 16 bits
_FINE = (8, 16)  # bits a unit, for generators with narrow words; these see a share of the stream
_FINE_SHARE = (1 << 22, 0.5)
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
        excesses[i] = 2 * popcount(np.uint64(words[i])) - bits


@in_place
def add_pairs(excesses: Excesses, sums: Excesses) -> None:
    for i in range(len(sums)):
        sums[i] = excesses[2 * i] + excesses[2 * i + 1]


@in_place
def sum_by_signs(excesses: Excesses, sums: NDArray[np.signedinteger[Any]]) -> None:
    """Bit j of the index says that the unit j + 1 places back had fewer ones than zeros."""
    signs = np.uint64(0)
    for i in range(len(excesses)):
        excess = excesses[i]
        sums[signs & np.uint64((1 << MEMORY) - 1)] += excess
        signs = signs + signs + (np.uint64(np.int64(excess)) >> np.uint64(63))


class Weights(Additive):
    summed = ("sums", "units")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.narrow = setting.bits <= 16
        self.bits = 32 if self.narrow else setting.bits
        sizes = [*_FINE, *(scale * self.bits for scale in SCALES)]
        self.sums = {bits: np.zeros(1 << MEMORY, np.int64) for bits in sizes}  # by a unit's bits
        self.units = dict.fromkeys(sizes, 0)
        # Narrow sums fit the nearest cache. They are added to the wide ones before they can wrap.
        self._recent = {bits: np.zeros(1 << MEMORY, np.int32) for bits in sizes}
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
        sum_by_signs(excesses, self._recent[bits])
        self._unsettled += len(excesses) * bits
        self.units[bits] += len(excesses)

    def settle(self) -> None:
        for bits, recent in self._recent.items():
            self.sums[bits] += recent
            recent.fill(0)
        self._unsettled = 0


def _comparisons(tally: Weights) -> Iterator[Comparison]:
    tally.settle()
    for bits, units in tally.units.items():
        if units < _LEAST_UNITS:
            continue
        z = np.abs(walsh_hadamard(tally.sums[bits].astype(float))) / math.sqrt(units * bits)
        subset = int(np.argmax(z))
        lags = ", ".join(str(j + 1) for j in range(MEMORY) if subset >> j & 1)
        fault = f"the number of ones in {bits:,} bits depends on that in the blocks {lags} before"
        yield Comparison(
            multiplicity.corrected(2 * math.exp(-(z[subset] ** 2) / 2), len(z)),
            f"{fault if lags else 'ones and zeros are unequal'} ({z[subset]:.0f} standard errors)",
        )


@register_test(
    "generator",
    "hamming_weights",
    suite="serial",
    about="The number of ones in a word or block should not depend on that in the 13 before it.",
    gather=Weights,
)
def judge(tally: Weights, level: float) -> Outcome:
    return worst_of(_comparisons(tally), "earlier Hamming weights do not predict the next")
