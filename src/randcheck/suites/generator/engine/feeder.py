"""Reads a stream in blocks and hands them to tallies, on threads when there are any to spare."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

import numpy as np

from randcheck.harness.contracts.generator import Stream
from randcheck.suites.generator.engine.backlog import Backlog
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Tally

BLOCK_BYTES = 1 << 20
_KEPT_BYTES = 12 << 20
_MOST_THREADS = 4  # more would only wait for the reader, and each keeps its own freed memory


def _keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it reuses smaller ones, and does not have the
    kernel clear new pages for each of NumPy's temporary arrays. See M_MMAP_THRESHOLD in mallopt(3).
    """
    np.empty(_KEPT_BYTES, np.uint8)


class Feeder:
    """Blocks are cut by position alone, and each tally takes them in order, so the number of
    threads changes nothing. The stream is read on the caller's thread: it may be a user's code.
    The caller's counts as one of the `threads`.
    """

    def __init__(self, stream: Stream, threads: int, number: int = 0) -> None:
        self.stream = stream
        self._number = number  # among streams that are pooled
        self.position = 0
        self.ended = False
        self._timed, self._seconds = 0, 0.0
        _keep_freed_memory()
        self._helpers = min(threads, _MOST_THREADS) - 1
        self._pool = ThreadPoolExecutor(self._helpers) if self._helpers else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def feed(
        self, tallies: Iterable[Tally], until: int, saw: Callable[[Block], None] = lambda _: None
    ) -> None:
        """Return when the tallies have taken in all outputs before `until`, or the last."""
        wanting = [tally for tally in dict.fromkeys(tallies) if not tally.complete]
        own = [tally for tally in wanting if tally.feeds_plugin or not self._pool]
        with Backlog([tally for tally in wanting if tally not in own]) as backlog:
            for _ in range(self._helpers):
                assert self._pool
                self._pool.submit(backlog.serve)
            for block in self._blocks(until):
                saw(block)
                backlog.add(block)
                for tally in own:
                    if block.start > tally.rests_until:
                        tally.admit(block)

    def map(self, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """Lends the threads to other work, between feeds."""
        if not self._pool:
            return [work(item) for item in items]
        futures = {self._pool.submit(work, item): item for item in items}
        # The caller works from the far end, on whatever the pool has not begun.
        own = {future: work(futures[future]) for future in reversed(futures) if future.cancel()}
        return [own[future] if future in own else future.result() for future in futures]

    @property
    def bytes_a_second(self) -> float | None:
        return self._timed * self.stream.output_bytes / self._seconds if self._timed else None

    def _blocks(self, until: int) -> Iterator[Block]:
        most = BLOCK_BYTES // (4 if self.stream.size <= 1 << 32 else 8)
        while self.position < until and not self.ended:
            block = self._read(min(most, until - self.position))
            if len(block.values):
                yield block

    def _read(self, count: int) -> Block:
        started = time.perf_counter()
        block = Block(self.stream.read(count), self.stream.size, self.position, self._number)
        if self.position:  # the first read may compile a kernel, or wait for a program to start
            self._timed += len(block.values)
            self._seconds += time.perf_counter() - started
        self.position = block.end
        self.ended = len(block.values) < count
        return block
