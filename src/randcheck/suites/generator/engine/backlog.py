"""Shares out among threads the blocks that tallies have yet to take."""

from collections import deque
from collections.abc import Callable
from threading import Condition
from typing import Self

from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Tally

# While one tally sorts a large sample, the others may get this far ahead of it.
_MOST_BLOCKS = 16


class Backlog:
    """Any thread serves any tally, but only one at a time, and the costliest first.

    The reader joins in when it is far ahead.
    """

    def __init__(self, tallies: list[Tally]) -> None:
        self._tallies = tallies
        self._waiting: dict[Tally, deque[Block]] = {}
        self._idle: list[Tally] = []  # those with blocks waiting, and no thread
        self._changed = Condition()
        self._closed = False
        self._error: BaseException | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> None:
        try:
            if error is None:
                self._work_until(lambda: not self._waiting)
        finally:
            with self._changed:
                self._closed = True
                self._changed.notify_all()

    def add(self, block: Block) -> None:
        if not self._tallies:
            return
        with self._changed:
            for tally in self._tallies:
                if tally in self._waiting:
                    self._waiting[tally].append(block)
                elif block.start > tally.rests_until:
                    self._waiting[tally] = deque([block])
                    self._idle.append(tally)
            self._changed.notify_all()
        self._work_until(lambda: all(len(each) < _MOST_BLOCKS for each in self._waiting.values()))

    def serve(self) -> None:
        """What the other threads do. An error is raised again on the reader's."""
        try:
            self._work_until(lambda: self._closed)
        except BaseException as error:
            with self._changed:
                self._error = error
                self._changed.notify_all()

    def _work_until(self, done: Callable[[], bool]) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._error or done() or self._idle)
                if self._error:
                    raise self._error
                if done():
                    return
                tally = max(self._idle, key=lambda each: each.cost)
                self._idle.remove(tally)
                blocks = list(self._waiting[tally])
            for block in blocks:
                if block.start > tally.rests_until:
                    tally.admit(block)
            with self._changed:
                for _ in blocks:
                    self._waiting[tally].popleft()
                if self._waiting[tally]:
                    self._idle.append(tally)
                else:
                    del self._waiting[tally]
                self._changed.notify_all()
