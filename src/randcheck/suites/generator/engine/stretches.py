"""Short stretches of a stream, kept from chosen places however far along."""

from bisect import bisect
from collections.abc import Iterable

import numpy as np

from randcheck.harness.contracts.generator import Values
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting, Tally


class Stretches(Tally):
    """`kept` has the `length` outputs from each of `starts`, or as many as have come."""

    across_streams = False

    def __init__(self, setting: Setting, starts: Iterable[int], length: int) -> None:
        super().__init__(setting)
        self._starts, self._length = sorted(set(starts)), length
        self.kept: dict[int, Values] = {}

    def update(self, block: Block) -> None:
        starts, length = self._starts, self._length
        for start in starts[bisect(starts, block.start - length) : bisect(starts, block.end - 1)]:
            offset = start - block.start
            part = block.words(self.setting.bits)[max(offset, 0) : offset + length]
            self.kept[start] = np.concatenate([self.kept.get(start, part[:0]), part])
