"""The rank over GF(2) of square matrices filled with the stream, or with its lowest bits.

Detects linear relations among different bits. The law of one matrix's deficiency is exact
(Marsaglia and Tsay 1985); Chernoff's bound gives the tails of their sum. One wider matrix has
overlapping stretches for rows. Any one XOR of their bits is fair in each row, given those before,
so Boole's inequality bounds the chance that some XOR never changes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths.arrays import Floats, Words
from randcheck.maths.bit_matrices import SPARE_ROWS, constant_xors, deficiency
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.bits import pack
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting

_MOST_A_BLOCK = {64: 64, 256: 4, 1024: 1}  # matrices, by their side
_WINDOW_BITS = 3072


@cache
def deficiency_log_law() -> Floats:
    """log P(d) for d = 0, 1, ...; from a side of 64 on it is the limit law to double precision."""
    partial = np.concatenate([[0.0], np.cumsum(np.log1p(-(2.0 ** -np.arange(1, 64))))])
    return np.asarray(partial[-1] - 2 * partial - np.arange(64) ** 2 * math.log(2))


def total_tail(total: int, matrices: int) -> float:
    """Two-sided."""
    law = deficiency_log_law()
    tilts = np.concatenate([-np.geomspace(0.003, 20, 60), np.geomspace(0.003, 60, 100)])
    cumulants = special.logsumexp(law + tilts[:, None] * np.arange(len(law)), axis=1)
    return min(1.0, 2 * math.exp(min(np.min(matrices * cumulants - tilts * total), 0.0)))


@dataclass
class Matrices:
    side: int
    source: str
    count: int = 0
    missing: int = 0

    def add(self, packed: Words) -> None:
        words = self.side**2 // 64
        count = min(len(packed) // words, _MOST_A_BLOCK[self.side])
        matrices = packed[: count * words].reshape(count, self.side, self.side // 64)
        self.missing += sum(deficiency(matrix) for matrix in matrices)
        self.count += count

    def __iadd__(self, other: Self) -> Self:
        self.count += other.count
        self.missing += other.missing
        return self


class Ranks(Additive):
    full, growth = 1 << 19, 0.2
    summed = ("matrices",)
    across_streams = False  # those of a linear generator are always linearly related

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.bits = setting.widths[-1]
        word = setting.word(self.bits)
        sources = {self.bits: "the stream", 4: f"the lowest 4 bits of {word}s"}
        self.matrices = {
            width: [Matrices(side, source) for side in _MOST_A_BLOCK]
            for width, source in sources.items()
            if width <= self.bits
        }
        self.relations: list[int] = []  # of one window in each stream

    def update(self, block: Block) -> None:
        if not self.relations and len(block.packed) > _WINDOW_BITS * 9 // 8:
            windows = sliding_window_view(block.packed, _WINDOW_BITS // 64)
            self.relations.append(constant_xors(windows[: _WINDOW_BITS + SPARE_ROWS + 1]))
        for width, sizes in self.matrices.items():
            packed = block.packed if width == self.bits else pack(block.words(self.bits), width)
            for matrices in sizes:
                matrices.add(packed)

    def absorb(self, other: Self) -> None:
        super().absorb(other)
        self.relations += other.relations


def _comparisons(tally: Ranks) -> Iterator[Comparison]:
    for sizes in tally.matrices.values():
        for m in sizes:
            if m.count:
                yield Comparison(
                    total_tail(m.missing, m.count),
                    f"{m.side} x {m.side} bit matrices from {m.source} have a mean rank of "
                    f"{m.side - m.missing / m.count:.2f}, not {m.side - 0.85:.2f}",
                )
    for found in tally.relations:
        yield Comparison(
            2.0**-SPARE_ROWS if found else 1.0,
            f"in every stretch of {_WINDOW_BITS:,} bits, {found:,} are the XOR of others",
        )


@register_test(
    "generator",
    "matrix_rank",
    suite="linearity",
    about="Square matrices filled with the bits should be of nearly full rank over GF(2).",
    gather=Ranks,
    weight=0.5,
    explains=42,
)
def judge(tally: Ranks, level: float) -> Outcome:
    return worst_of(_comparisons(tally), "bit matrices have the ranks of random ones")
