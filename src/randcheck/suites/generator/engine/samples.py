"""Gathers keys across blocks into samples of a fixed size, for the tests that sort them."""

import math
import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.contracts.generator import Values
from randcheck.maths.arrays import U64, Words
from randcheck.maths.compiled import in_place
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.packing import Packing

Rows = NDArray[np.unsignedinteger[Any]]
Summary = TypeVar("Summary")

_LEAST_SAMPLE = 256
_MOST_WAITING = 32  # blocks; with a stride, each gives too few words to be packed alone
_ROUND = 1 << 28  # outputs; round k > 1 of large samples begins after k^2 times as many
_SLOW_SORT = 20e-9  # seconds a key, about what the radix sort takes


class Samples(Generic[Summary]):
    """`summarise(rows, key_bits)` takes one sample a row, and may overwrite them."""

    def __init__(
        self, packing: Packing, size: int, summarise: Callable[[Rows, int], Summary]
    ) -> None:
        self.packing = packing
        self._summarise = summarise
        self._held: Rows = np.empty(size, np.uint32 if packing.key_bits <= 32 else U64)
        self._filled = 0
        self._summaries: list[Summary] = []
        self._waiting: list[Values] = []

    @property
    def done(self) -> int:
        return len(self._summaries)

    def add(self, block: Block, quota: float = math.inf) -> None:
        """Begin no sample once `quota` are done."""
        if self.done >= quota:
            return
        self._waiting.append(self.packing.words(block))
        if self.packing.stride == 1 or len(self._waiting) >= _MOST_WAITING:
            self._pack(quota)

    def _pack(self, quota: float = math.inf) -> None:
        parts, self._waiting = self._waiting, []
        words = np.concatenate(parts) if len(parts) > 1 else parts[0]
        keys, size = self.packing.keys(words), len(self._held)
        topping = keys[: size - self._filled]
        self._held[self._filled : self._filled + len(topping)] = topping
        self._filled += len(topping)
        if self._filled < size:
            return
        self._finish(self._held[None])
        if self.done >= quota:  # untouched pages take no memory until the next sample
            self._held = np.empty_like(self._held)
        rest = keys[len(topping) :].astype(self._held.dtype)
        whole, self._filled = divmod(len(rest), size)
        self._held[: self._filled] = rest[whole * size :]
        if whole:
            self._finish(rest[: whole * size].reshape(whole, size))

    def _finish(self, rows: Rows) -> None:
        self._summaries.append(self._summarise(rows, self.packing.key_bits))

    def summaries(self) -> list[Summary]:
        """Those of whole samples; until there is one, that of the part gathered so far."""
        if self._waiting:
            self._pack()
        if self._summaries or self._filled < _LEAST_SAMPLE:
            return self._summaries
        return [self._summarise(self._held[None, : self._filled].copy(), self.packing.key_bits)]


def rounds_by(block: Block) -> int:
    """Samples that take millions of outputs are gathered once, and again as the stream grows."""
    return max(1, math.isqrt(block.start // _ROUND))


def add_to_large(all_samples: Sequence[Samples[Any]], block: Block) -> float:
    """Gives the position up to which none of them wants more.

    After the first round there is no hurry, so they take turns, and only one needs memory.
    """
    rounds = rounds_by(block)
    due = [samples for samples in all_samples if samples.done < rounds]
    for samples in due if rounds == 1 else due[:1]:
        samples.add(block, rounds)
    return -1 if due else _ROUND * (rounds + 1) ** 2 - 1


def sort_rows(rows: Rows) -> None:
    if _numpy_sorts_quickly():
        rows.sort()
    else:
        radix_sort(rows)


@cache
def _numpy_sorts_quickly() -> bool:
    """NumPy's sort is the faster on most processors, but several times slower on AMD Zen 4."""
    keys = np.random.default_rng(0).integers(0, 2**64, 1 << 15, dtype=U64)
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        np.sort(keys)
        seconds.append(time.perf_counter() - started)
    return min(seconds) < _SLOW_SORT * len(keys)


def radix_sort(rows: Rows) -> None:
    bits = 8 * rows.itemsize
    digit = 8 if bits == 32 else 11  # an even number of passes leaves each row where it began
    _sort_by_digits(rows, np.empty_like(rows[0]), bits, digit, np.empty(1 << digit, U64))


@in_place
def _sort_by_digits(rows: Rows, spare: Rows, bits: int, digit: int, starts: Words) -> None:
    mask = U64((1 << digit) - 1)
    for row in range(len(rows)):
        source, target = rows[row], spare
        for shift in range(0, bits, digit):
            for value in range(len(starts)):
                starts[value] = 0
            for key in source:
                starts[(U64(key) >> U64(shift)) & mask] += U64(1)
            total = U64(0)
            for value in range(len(starts)):
                starts[value], total = total, total + starts[value]
            for key in source:
                place = (U64(key) >> U64(shift)) & mask
                target[starts[place]] = key
                starts[place] += U64(1)
            source, target = target, source
