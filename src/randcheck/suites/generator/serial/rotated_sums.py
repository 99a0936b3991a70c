"""Searches for an output that is near the sum, or the XOR, of two or three rotated earlier ones.

Detects add-rotate-XOR generators that mix too little, and buffers with an accumulator. A carry
usually equals the one below it, so when each bit is XORed with its neighbour, a sum becomes a noisy
XOR. The newest word makes each residual uniform, so its count of ones is binomial, exactly.
"""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity, nulls
from randcheck.maths.arrays import U64, Words
from randcheck.maths.compiled import in_place
from randcheck.maths.intrinsics import popcount
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Head, Setting


class Search(NamedTuple):
    """A term is one earlier word at one rotation, so there is a term for each earlier bit."""

    terms: int  # in a relation
    near: int  # the earlier bits among which the nearest term lies
    far: int  # and the others
    sample: int  # 64-bit words of residuals
    due: int  # the bytes to read first, so that its cost stays in proportion
    stride: int = 0  # words this far apart are XORed first, which cancels a 16-bit counter


SEARCHES = (
    Search(2, 256, 256, 256, 0),
    Search(2, 64, 8192, 32, 0),
    Search(2, 1024, 4096, 32, 128 << 20),
    Search(2, 256, 256, 4096, 128 << 20),
    Search(3, 128, 128, 1024, 512 << 20),
    Search(2, 64, 64, 1 << 15, 512 << 20, stride=1 << 16),
)


@in_place
def least_even_pair(near: Words, terms: Words) -> tuple[int, int, int]:
    """The a < b at which near[a] ^ terms[b] is least often half ones. Its excess comes first."""
    best, last = (0, 0, 1), len(near) - 1
    for a in range(0, len(near), 4):  # four rows at once, so that the terms are fetched less often
        row0, row1 = near[a], near[a + 1 if a + 1 < last else last]
        row2, row3 = near[a + 2 if a + 2 < last else last], near[a + 3 if a + 3 < last else last]
        for b in range(a + 1, len(terms)):
            other = terms[b]
            excess0 = excess1 = excess2 = excess3 = -32 * len(other)
            for i in range(len(other)):
                excess0 += popcount(row0[i] ^ other[i])
                excess1 += popcount(row1[i] ^ other[i])
                excess2 += popcount(row2[i] ^ other[i])
                excess3 += popcount(row3[i] ^ other[i])
            for k, excess in enumerate((excess0, excess1, excess2, excess3)):
                if excess * excess > best[0] * best[0] and a + k < b and a + k <= last:
                    best = excess, a + k, b
    return best


def _terms(coded: Values, lags: int) -> Words:
    """A row for each lag and rotation to the left, to go with the words from `lags` on."""
    width = 8 * coded.itemsize
    turns = np.arange(width, dtype=coded.dtype)[:, None]
    turned = coded[:-1] << turns | coded[:-1] >> (width - turns) % width
    windows = sliding_window_view(turned, len(coded) - lags, axis=1)[:, ::-1]
    return np.ascontiguousarray(windows.transpose(1, 0, 2)).reshape(lags * width, -1).view(U64)


def closest(words: Values, search: Search) -> tuple[list[int], int, int]:
    """The terms whose residuals are least even, their ones, and the number of relations tried."""
    width = 8 * words.itemsize
    lags, coded = search.far // width, (words ^ words << 1).astype(words.dtype)
    newest, terms = coded[lags:].view(U64), _terms(coded, lags)
    if search.terms == 2:
        excess, *best = least_even_pair(terms[: search.near] ^ newest, terms)
    else:
        found = []
        for first in range(search.far - 2):
            later = terms[first + 1 :]
            excess, a, b = least_even_pair(later ^ (newest ^ terms[first]), later)
            found.append((excess, first, first + 1 + a, first + 1 + b))
        excess, *best = max(found, key=lambda relation: abs(relation[0]))
    relations = comb(search.far, search.terms) - comb(search.far - search.near, search.terms)
    return best, 32 * search.sample + excess, relations


def _compare(words: Values, search: Search, noun: str) -> Iterator[Comparison]:
    width = 8 * words.itemsize
    needed = (64 * search.sample + search.far) // width
    if len(words) < needed + search.stride:
        return
    if search.stride:
        words = words[search.stride :] ^ words[: -search.stride]
        noun = f"XORs of {noun} {search.stride:,} apart"
    terms, ones, relations = closest(words[-needed:], search)  # the first may be a seeded table
    named = [f"x[n-{term // width + 1}] rotated by {term % width}" for term in terms]
    trials = 64 * search.sample
    yield Comparison(
        multiplicity.corrected(float(nulls.binomial(ones, trials, 0.5)), relations),
        f"among {noun}, x[n] partly follows the sum or XOR of {', '.join(named[:-1])} and "
        f"{named[-1]} (correlation {abs(1 - 2 * ones / trials):.2g})",
    )


class Rotations(Head):
    """Keeps the first outputs, and counts the rest to know when each search is due."""

    across_streams = False
    _KEPT = 1 << 18

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.full = max(self._KEPT, *(setting.outputs_in(search.due) for search in SEARCHES))
        self.found: dict[tuple[str, Search], list[Comparison]] = {}

    def update(self, block: Block) -> None:
        if len(self.values) < self._KEPT:
            super().update(block)

    def _readings(self) -> dict[str, Values]:
        """A generator of 16-bit words fills a larger one from either end."""
        setting, block = self.setting, self.block
        words = block.words(setting.bits)
        if setting.bits == 16:
            return {"outputs": words.astype(np.uint16)}
        found = {f"{setting.word(bits)}s": block.words(bits) for bits in setting.widths}
        if setting.bits == 32:
            swapped = words << 16 | words >> 16
            found["16-bit halves"] = words.view(np.uint16)
            found["16-bit halves (the high one first)"] = swapped.view(np.uint16)
        return found

    def comparisons(self) -> Iterator[Comparison]:
        due = [search for search in SEARCHES if self.setting.outputs_in(search.due) <= self.seen]
        for noun, words in self._readings().items():
            for search in due:
                wanted = not search.stride or words.itemsize == 2
                if wanted and not self.found.get((noun, search)):
                    self.found[noun, search] = list(_compare(words, search, noun))
                yield from self.found.get((noun, search), [])


@register_test(
    "generator",
    "rotated_sums",
    suite="serial",
    about="An output should not be near the sum or XOR of two or three earlier ones, rotated.",
    gather=Rotations,
    weight=0.5,
    explains=27,
)
def judge(tally: Rotations, level: float) -> Outcome:
    if tally.size not in (1 << 16, 1 << 32, 1 << 64):
        return Outcome.skipped("it applies to outputs of 16, 32 or 64 bits")
    return worst_of(tally.comparisons(), "no output follows from a few rotated earlier ones")
