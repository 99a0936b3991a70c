"""Finds a cycle in a stream while touching about one output in five hundred.

Windows of output are remembered at regular strides, and a run of consecutive windows at the end of
each block is looked up among them, so that some pair is exactly one period apart. Source: Shanks's
baby and giant steps; the blocks remembered thin out as in Brent's method (1980).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.contracts.generator import Values
from randcheck.maths.arrays import U64, Words
from randcheck.maths.compiled import in_place

Stretch = tuple[int, Values]  # outputs, after the position of the first
Replay = Callable[[int, int], Values]  # the outputs from one position up to another

_WINDOW_BITS = 192
_WINDOW_LIMITS = (16, 512)
_WINDOWS_PER_BLOCK = 512
_MOST_STRIDE = 1024
_THINNING = 32  # after so many blocks, one is remembered each time the stream grows by 1/32
_SLOTS = 1 << 18
_MARK_BITS = 22
_MOST_COMPARED = 4096


@dataclass(frozen=True)
class Cycle:
    """Output `start + period` is output `start`, and so on. With `exact_tail`, no earlier one."""

    period: int
    start: int
    exact_tail: bool


class CycleFinder:
    """Takes blocks in order. It copies the first outputs into `held`, as many as fit."""

    def __init__(self, held: Values) -> None:
        self.cycle: Cycle | None = None
        self.broken: Cycle | None = None  # the first repeat that did not last
        self._held = held
        self._table = np.zeros((_SLOTS, 3), U64)  # two hashes and a position plus 1
        # One bit for each hash remembered, so that few look-ups wait for the larger table.
        self._marks = np.zeros(1 << _MARK_BITS - 3, np.uint8)
        self._filled = self._window = self._end = self._remembered_to = self._widest_stride = 0
        self._gaps = self._replayed = False
        self._previous = held[:0]
        self._first_repeat: Stretch = (0, held[:0])  # the blocks in which the repeat was first seen

    @property
    def cleared(self) -> int:
        """With no cycle found, tail plus period is more than this."""
        reach = self._end if not self._gaps else self._end - 3 * self._end // _THINNING
        if self._filled >= 0.9 * _SLOTS:
            reach = min(reach, self._remembered_to)
        return max(reach - self._widest_stride - 2 * self._window, 0)

    def take(self, values: Values) -> None:
        self._window = self._window or _window_for(values)
        room = self._held[self._end : self._end + len(values)]
        room[:] = values[: len(room)]
        self._end += len(values)
        if self._replayed:  # opening a generator again may have disturbed this stream
            return
        if self.cycle and not self._still_holds(self.cycle, values):
            self.broken, self.cycle = self.broken or self.cycle, None
        stride = self._stride(len(values))
        probed = (self._widest_stride if self._gaps else _MOST_STRIDE) + 2 * self._window
        scanned = values
        if len(values) < probed:
            scanned = np.concatenate([self._previous[-probed:], values])
        start = self._end - len(scanned)
        lag = _scan(scanned, start, self._window, stride, probed, self._table, self._marks)
        if lag and (ended := self._ended_repeat(lag)):
            self.broken = self.broken or ended
        elif lag and (self.cycle is None or lag < self.cycle.period):
            recent = np.concatenate([self._previous, values])
            self._first_repeat = (self._end - len(recent), recent)
            self.cycle = Cycle(lag, self._end - lag - self._window, exact_tail=False)
            self.cycle = self._walk_back(
                self._walk_back(self.cycle, self._first_repeat), self._head
            )
        self._previous = values

    def replay_tail(self, replay: Replay) -> None:
        """Pin down a tail that ends beyond the outputs held. This ends the watch."""
        if self.cycle and not self.cycle.exact_tail and not self._replayed:
            first, recent = self._first_repeat
            low, high = max(first - self.cycle.period, 0), first + len(recent) - self.cycle.period
            self.cycle = self._walk_back(self.cycle, (low, replay(low, high)))
            self._replayed = True

    @property
    def _head(self) -> Stretch:
        return 0, self._held[: self._end]

    def _stride(self, count: int) -> int:
        """How densely to remember this block; 0 for not at all."""
        due = (self._end - self._remembered_to) * _THINNING >= self._end - count
        if not (due or count < len(self._previous)) or self._filled >= 0.9 * _SLOTS:
            self._gaps = True
            return 0
        stride = min(max(count // _WINDOWS_PER_BLOCK, 1), _MOST_STRIDE)
        self._filled += count // stride
        self._remembered_to, self._widest_stride = self._end, max(self._widest_stride, stride)
        return stride

    def _walk_back(self, cycle: Cycle, stretch: Stretch) -> Cycle:
        """Move the start back to where the stretch and the outputs a period later last differ."""
        (position, earlier), (first, recent) = stretch, self._first_repeat
        shift = first - cycle.period
        begin, end = max(shift, position), min(shift + len(recent), position + len(earlier))
        if end - begin < self._window:
            return cycle
        later = recent[begin - shift : end - shift]
        differing = np.flatnonzero(earlier[begin - position : end - position] != later)
        agreed = begin + (int(differing[-1]) + 1 if len(differing) else 0)
        if end - agreed < self._window or agreed > cycle.start or cycle.exact_tail:
            return cycle
        return Cycle(cycle.period, agreed, len(differing) > 0 or agreed == 0)

    def _ended_repeat(self, lag: int) -> Cycle | None:
        """A repeat among the outputs held that is already over, and so is no cycle."""
        if self._end > len(self._held):
            return None
        differing = np.flatnonzero(self._held[lag : self._end] != self._held[: self._end - lag])
        if not len(differing) or differing[-1] < self._end - lag - self._window:
            return None
        edges = np.append(-1, differing)
        return Cycle(lag, int(edges[np.argmax(np.diff(edges))]) + 1, exact_tail=True)

    def _still_holds(self, cycle: Cycle, values: Values) -> bool:
        """Compare the block's end with outputs held from an earlier lap, where there are any."""
        last = self._end - 1
        for position, held in (self._first_repeat, self._head):
            skipped = max(cycle.start - position, 0)
            phase = (last - position - skipped) % cycle.period
            laps = min(_MOST_COMPARED, max(len(held) - skipped - phase - 1, 0)) // cycle.period
            stop = skipped + phase + laps * cycle.period + 1
            count = min(stop - skipped, len(values), _MOST_COMPARED)
            if stop <= len(held) and (held[stop - count : stop] != values[-count:]).any():
                return False
        return True


def _window_for(values: Values) -> int:
    """Long enough that two windows never agree by chance, judged by how often outputs do."""
    shares = np.unique(values[:4096], return_counts=True)[1] / len(values[:4096])
    bits = -math.log2(float(shares @ shares))
    shortest, longest = _WINDOW_LIMITS
    return max(math.ceil(_WINDOW_BITS / max(bits, _WINDOW_BITS / longest)), shortest)


@in_place
def _scan(
    values: Values,
    start: int,
    window: int,
    stride: int,
    probed: int,
    table: Words,
    marks: NDArray[np.uint8],
) -> int:
    """Remember every `stride`-th window, look up those in the last `probed` values, and give the
    least distance back to an equal one, or 0.
    """
    base, leaving = U64(0xD1342543DE82EF95), U64(1)
    for _ in range(window):
        leaving *= base
    first_probe, last = len(values) - probed if probed < len(values) else 0, len(values) - window
    least, rolling = 0, U64(0)
    i = 0 if stride else first_probe
    while i <= last:
        if i > first_probe:
            rolling = rolling * base - leaving * _mix(U64(values[i - 1]))
            rolling += _mix(U64(values[i + window - 1]))
        else:
            rolling = U64(0)
            for j in range(i, i + window):
                rolling = rolling * base + _mix(U64(values[j]))
        mark = rolling >> U64(64 - _MARK_BITS)
        byte, bit = mark >> U64(3), np.uint8(U64(1) << (mark & U64(7)))
        remember = stride > 0 and i % stride == 0
        if remember or marks[byte] & bit:
            position = start + i
            lag = position - _visit(table, rolling, values[i : i + window], position, remember)
            if i >= first_probe and lag > 0 and (lag < least or not least):
                least = lag
            if remember:
                marks[byte] |= bit
        if i >= first_probe:
            i += 1
        else:
            i = i + stride if i + stride < first_probe else first_probe
    return least


@in_place
def _visit(table: Words, key: U64, window: Values, position: int, remember: bool) -> Any:
    """Where an equal window was last remembered; `position` if nowhere."""
    mask, check = U64(len(table) - 1), U64(0)
    for value in window:
        check = _mix(check + U64(value))
    slot = _mix(key) & mask
    while table[slot, 2] and (table[slot, 0] != key or table[slot, 1] != check):
        slot = (slot + U64(1)) & mask
    earlier = np.int64(table[slot, 2]) - 1 if table[slot, 2] else position
    if remember:
        table[slot, 0], table[slot, 1], table[slot, 2] = key, check, position + 1
    return earlier


@in_place
def _mix(word: U64) -> U64:
    word += U64(0x9E3779B97F4A7C15)
    word = (word ^ word >> U64(31)) * U64(0xBF58476D1CE4E5B9)
    return word ^ word >> U64(29)
