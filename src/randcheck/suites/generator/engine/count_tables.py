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

    def __init__(self, cells: int, dtype: DTypeLike = np.int64) -> None:
        self.total = 0
        self._earlier: NDArray[Any] = np.zeros(1, dtype)  # it takes no room until it is needed
        self._recent = np.zeros(cells, np.uint8)
        self._held = 0  # the keys in the bytes
        self._uneven = False  # a byte has wrapped, so they are used no more

    def add(self, keys: NDArray[Any]) -> None:
        self.total += len(keys)
        if not self._uneven:
            if self._held + len(keys) > _MOST_MEAN * len(self._recent):
                self._empty_the_bytes()
            count_into(keys, self._recent)
            self._held += len(keys)
            if _total(self._recent) == self._held:
                return
            # One has wrapped, so these are taken out again.
            self._recent -= np.bincount(keys, minlength=len(self._recent)).astype(np.uint8)
            self._empty_the_bytes()
            self._uneven = True
        count_into(keys, self._earlier)

    def _empty_the_bytes(self) -> None:
        self._earlier, self._held = self.counts(), 0
        self._recent.fill(0)

    def counts(self) -> NDArray[Any]:
        counts: NDArray[Any] = self._earlier + self._recent
        return counts

    def __iadd__(self, other: Self) -> Self:
        if int(self._recent.max(initial=0)) + int(other._recent.max(initial=0)) > 255:
            self._empty_the_bytes()
        self._earlier = self._earlier + other._earlier
        self._recent += other._recent
        self._held += other._held
        self.total += other.total
        return self
