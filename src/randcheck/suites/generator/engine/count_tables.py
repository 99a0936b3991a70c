"""Counts of keys, at about one key a cycle."""

from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from randcheck.maths.compiled import in_place

_MOST_MEAN = 128  # even counts are then ten standard deviations short of overflowing a byte


@in_place
def count_into(keys: NDArray[Any], counts: NDArray[Any]) -> None:
    for key in keys:
        counts[key] += 1


@in_place
def _total(counts: NDArray[np.uint8]) -> np.uint32:
    total = np.uint32(0)
    for i in range(len(counts)):
        total = np.uint32(total + counts[i])
    return total


class CountTable:
    """For a large table. Recent counts are kept in bytes, which fit the cache and seldom wrap."""

    total: int
    _held: int  # the keys in the bytes
    _uneven: bool  # a byte has wrapped, so they are used no more

    def __init__(self, cells: int, dtype: DTypeLike = np.int64) -> None:
        self._begin(np.zeros(cells, dtype), 0)

    def _begin(self, counts: NDArray[Any], total: int) -> None:
        self._earlier, self._recent = counts, np.zeros(len(counts), np.uint8)
        self.total, self._held, self._uneven = total, 0, False

    def add(self, keys: NDArray[Any]) -> None:
        self.total += len(keys)
        if self._uneven:
            count_into(keys, self._earlier)
            return
        if self._held + len(keys) > _MOST_MEAN * len(self._recent):
            self._earlier += self._recent
            self._recent.fill(0)
            self._held = 0
        count_into(keys, self._recent)
        self._held += len(keys)
        if _total(self._recent) != self._held:  # one has wrapped, so these are taken out again
            self._recent -= np.bincount(keys, minlength=len(self._recent)).astype(np.uint8)
            self._uneven = True
            count_into(keys, self._earlier)

    def counts(self) -> NDArray[Any]:
        counts: NDArray[Any] = self._earlier + self._recent
        return counts

    def __iadd__(self, other: Self) -> Self:
        self._earlier += other.counts()
        self.total += other.total
        return self

    def __getstate__(self) -> NDArray[Any]:
        return self.counts()

    def __setstate__(self, counts: NDArray[Any]) -> None:
        self._begin(counts, int(counts.sum()))
