"""The streams of nearby seeds, and those that a generator splits off itself."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial, wraps
from typing import TypeVar

import numpy as np

from randcheck.harness.contracts.generator import Stream, Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.suites.generator.engine.tally import Declared

PARALLEL = 16
FIRST_OUTPUTS = 4  # outputs of each seed

_MOST_SEEDS, _LEAST_SEEDS = 1 << 14, 1 << 10
_MOST_INTERLEAVED, _LEAST_INTERLEAVED = 1 << 22, 1 << 12


class UnequalRangesError(Exception):
    """Floats from different seeds were found on different grids."""


class Seeds(Declared):
    """Each stream is read to its end before the next is opened, as they may share a state."""

    once = True
    across_streams = False

    def read(self, stream: Stream, count: int) -> Values:
        try:
            values = stream.read(count)
        finally:
            stream.close()
        if stream.size != self.setting.stream.size:
            raise UnequalRangesError
        return values

    def take(self, streams: Iterable[Stream], count: int) -> Values:
        """One row a stream."""
        rows = [self.read(stream, count) for stream in streams]
        shortest = min(map(len, rows))
        return np.stack([row[:shortest] for row in rows], axis=1).T  # interleaved with no copy

    def of_seeds(self, offsets: Iterable[int], count: int) -> Values:
        generator, first = self.setting.generator, self.setting.options.seed
        return self.take((generator.open(first + offset) for offset in offsets), count)

    @cached_property
    def window(self) -> int:
        """Outputs enough for 128 bits: sound streams never share so many."""
        return -(-128 // (self.setting.stream.size.bit_length() - 1))

    @cached_property
    def heads(self) -> Values:
        seeds = min(max(self.setting.total >> 13, _LEAST_SEEDS), _MOST_SEEDS)
        return self.of_seeds(range(seeds), max(FIRST_OUTPUTS, self.window))

    def parallel(self) -> Iterator[tuple[str, Values]]:
        """Streams that a parallel program might use, by how they were made. Too large to keep."""
        total = min(max(self.setting.total >> 6, _LEAST_INTERLEAVED), _MOST_INTERLEAVED)
        seed, count = self.setting.options.seed, total // PARALLEL
        yield f"seeds {seed} to {seed + PARALLEL - 1}", self.of_seeds(range(PARALLEL), count)
        for name, split in self.setting.generator.splitters.items():
            yield f"`{name}`", self.take(split(seed, PARALLEL), count)


Evidence = TypeVar("Evidence", bound=Seeds)
Judge = Callable[[Evidence, float], Outcome]

seeding_test = partial(register_test, "generator", suite="seeding", gather=Seeds)


def if_seeded(judge: Judge[Evidence]) -> Judge[Evidence]:
    """Skips the test where seeds give no streams to compare."""

    @wraps(judge)
    def guarded(seeds: Evidence, level: float) -> Outcome:
        if not seeds.setting.generator.seeded:
            return Outcome.skipped("it takes no seed")
        try:
            return judge(seeds, level)
        except UnequalRangesError:
            return Outcome.skipped("the range of its outputs differs from seed to seed")

    return guarded
