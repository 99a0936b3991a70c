"""What a generator's test keeps of the stream. A built-in's `gather` is a `Tally`."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from randcheck.harness.contracts.generator import Generator, Stream, Values
from randcheck.harness.options.generator import GeneratorOptions
from randcheck.harness.registry import Test
from randcheck.maths.arrays import Floats
from randcheck.suites.generator.engine.block import Block, exact_bits


@dataclass(frozen=True)
class Setting:
    """All that is known before the first output is read."""

    generator: Generator
    stream: Stream
    options: GeneratorOptions
    planned: int  # outputs; a recording may end sooner
    streams: int = 1  # whose evidence will be pooled, this one among them
    reopen: Callable[[], Stream] | None = None  # if the stream is not the seed's own

    @property
    def total(self) -> int:
        """The outputs planned for all streams together."""
        return self.planned * self.streams

    @property
    def bits(self) -> int:
        return exact_bits(self.stream.size)

    @property
    def widths(self) -> tuple[int, ...]:
        """The word sizes to judge, each an argument for `Block.words`."""
        return (32, 64) if self.stream.raw else (self.bits,)

    @property
    def rescaled(self) -> bool:
        """Whether the bits that tests see are other than the outputs' own, as for dice."""
        return self.stream.size > 1 << self.bits

    def outputs_in(self, size: int) -> int:
        """How far each stream has been read when the check has read that many bytes in all."""
        return size // self.stream.output_bytes // self.streams

    def word(self, bits: int) -> str:
        """What a finding calls one word of that size."""
        if self.stream.raw:
            return f"{bits}-bit word"
        return "rescaled output" if self.rescaled else "output"


class Tally:
    """Takes blocks in order, on one thread at a time.

    A cheap tally sees every block. A costly one sees the first `full` outputs, and from then on
    a share that grows as the `growth`-th power of the stream's length.
    """

    full: int | None = None
    growth = 0.0
    cost = 1  # roughly; the costliest are begun first, and are dealt to different streams
    once = False  # judged at the last checkpoint only
    checks_range = False  # judged first: if a guessed range is wrong, other p-values mean nothing
    across_streams = True  # its tests also suit a mix of the outputs of several streams
    feeds_plugin = False  # then only on the main thread, which Ctrl-C and timeouts reach
    own_minimum = False  # its tests say themselves when there is too little data for a verdict
    discreet = False  # no finding, fact or figure shows an output, so tokens may have them

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.seen = 0
        self.rests_until: float = -1  # it wants no block that starts here or before
        self.notes: list[str] = []  # for the report

    @classmethod
    def suits(cls, stream: Stream) -> bool:
        """Whether its tests belong in a check of this stream. If not, they take no alpha."""
        return True

    def admit(self, block: Block) -> None:
        """For a block that starts beyond `rests_until`."""
        self.seen += len(block.values)
        self.update(block)
        if self.full is not None:
            self.rests_until = self.rest(self.seen, self.full, self.growth)

    def rest(self, seen: float, full: int, growth: float) -> float:
        """How far the stream must get before a costly tally that has seen so much wants more."""
        if seen < full:
            return -1
        position: float = full * (seen / full) ** (1 / growth) if growth else math.inf
        return position

    @property
    def complete(self) -> bool:
        """Whether it wants no more of the stream."""
        return self.full is not None and self.growth == 0 and self.seen >= self.full

    def update(self, block: Block) -> None:
        """Take in a block, and leave it unchanged. `seen` already counts it."""

    def reach(self, level: float) -> str:
        """What a pass rules out, where that is worth a place in the summary."""
        return ""


class Declared(Tally):
    """For tests that need the setting and no output. They are judged at the first checkpoint."""

    full = 0


class Head(Tally):
    """The first outputs as they came: the evidence of a test that names no other."""

    full = 1 << 20

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.size = setting.stream.size
        self.values: Values = np.empty(0, np.uint32)

    def update(self, block: Block) -> None:
        self.values = np.concatenate([self.values, block.values])[: self.full]

    @property
    def block(self) -> Block:
        return Block(self.values, self.size)

    @property
    def uniforms(self) -> Floats:
        return np.minimum(self.values / float(self.size), 1 - 2.0**-53)


class PluginTally(Tally):
    """Feeds a plugin's own class, and keeps any error of that for the rows of its tests."""

    feeds_plugin = True

    def __init__(self, setting: Setting, gather: type[Any]) -> None:
        super().__init__(setting)
        self._error: BaseException | None = None
        with self._keeping_errors():
            self._gathered = gather(setting.stream.size)

    def update(self, block: Block) -> None:
        with self._keeping_errors():
            self._gathered.update(block.values.copy())  # other tests read the same block

    def gathered(self) -> Any:
        if self._error is not None:
            raise self._error
        return self._gathered

    @contextmanager
    def _keeping_errors(self) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            self._error, self.full = error, 0


def suited(tests: list[Test], stream: Stream) -> list[Test]:
    """Those that suit the stream; or all, if none does, as when their suite was asked for."""
    return [
        test
        for test in tests
        if not (test.gather and issubclass(test.gather, Tally)) or test.gather.suits(stream)
    ] or tests


def tallies_for(tests: Sequence[Test], setting: Setting) -> dict[Test, Tally]:
    """Tests that gather with the same class share one tally."""
    shared = {
        gather: gather(setting) if issubclass(gather, Tally) else PluginTally(setting, gather)
        for gather in dict.fromkeys(test.gather or Head for test in tests)
    }
    return {test: shared[test.gather or Head] for test in tests}
