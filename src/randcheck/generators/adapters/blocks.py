"""Cuts what a source gives into the amounts that a reader asks for."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.contracts.generator import Values

Numbers = NDArray[Any]
Source = Callable[[int], Numbers]  # gives about as many as asked for, and none at the end


def word_type(size: int) -> type[np.unsignedinteger[Any]]:
    """The type in which a stream of this range is delivered."""
    return np.uint32 if size <= 1 << 32 else np.uint64


def exact_reader(source: Source, size: int) -> Callable[[int], Values]:
    """A `Stream.read` over a source of values. A block of the right length is not copied."""
    held: Values = np.empty(0, word_type(size))
    ended = False

    def read(count: int) -> Values:
        nonlocal held, ended
        parts, missing = [], count
        while missing and not ended:
            if not len(held):
                held = source(missing)
                ended = not len(held)
            parts.append(held[:missing])
            held = held[missing:]
            missing -= len(parts[-1])
        joined = parts[0] if len(parts) == 1 else np.concatenate([held[:0], *parts])
        return joined if joined.flags.carray else joined.copy()

    return read


def source_of(blocks: Iterable[Numbers]) -> Source:
    """A source whose blocks are fixed, whatever is asked for."""
    filled = (block for block in blocks if len(block))
    return lambda _: next(filled, np.empty(0, np.int64))


class Lookahead:
    """A source whose first values can be seen before they are read."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._held: list[Numbers] = []
        self._ended = False

    def peek(self, count: int) -> list[Numbers]:
        """The first `count` values, in blocks, since their types may differ."""
        blocks: list[Numbers] = []
        while count > 0:
            if len(blocks) == len(self._held):
                block = self._next(count)
                if not len(block):
                    break
                self._held.append(block)
            blocks.append(self._held[len(blocks)][:count])
            count -= len(blocks[-1])
        return blocks

    def read(self, count: int) -> Numbers:
        return self._held.pop(0) if self._held else self._next(count)

    def _next(self, count: int) -> Numbers:
        block = np.empty(0, np.int64) if self._ended else self._source(count)
        self._ended = not len(block)
        return block
