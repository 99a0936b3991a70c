"""Birthday spacings: sort n keys, and count how many gaps between neighbours repeat.

Points on a lattice have few distinct gaps. Among k cells the count is close to Poisson with mean
n^3 / 4k (Marsaglia 1985; L'Ecuyer and Simard 2001); the mean here has its next terms, and a margin.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.harness.wording import against
from randcheck.maths import nulls
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.packing import End, Packing, packings
from randcheck.suites.generator.engine.samples import (
    Rows,
    Samples,
    add_to_large,
    rounds_by,
    sort_rows,
)
from randcheck.suites.generator.engine.tally import Setting, Tally

_MARGIN = 0.002  # of the mean, for the terms left out
_CHUNK = 1 << 16

_NARROW: list[tuple[End, int]] = [
    ("low", 1),
    ("low", 2),
    ("low", 4),
    ("low", 8),
    ("low", 32),
    ("top", 2),
    ("top", 4),
    ("top", 16),
]
_WIDE: list[tuple[End, int]] = [("top", 2), ("top", 3), ("top", 4), ("top", 8), ("low", 4)]


def expected_repeats(keys: int, cells: int) -> float:
    """Equal pairs among the gaps, less equal triples."""
    return keys * (keys - 1) ** 2 / (4 * cells) - keys**5 / (18 * cells**2)


def repeated_spacings(rows: Rows, key_bits: int) -> tuple[int, float, int]:
    """The repeats in all rows, taking each round a circle, their expected number, and how many
    are wide. Keys that merely crowd together or recur repeat only their narrowest gaps.
    """
    sort_rows(rows)
    around = (rows[:, 0] - rows[:, -1]) & ((1 << key_bits) - 1)
    size = rows.shape[1]
    for start in range(0, size - 1, _CHUNK):  # in place, without a second copy of a large sample
        stop = min(start + _CHUNK, size - 1)
        rows[:, start:stop] = rows[:, start + 1 : stop + 1] - rows[:, start:stop]
    rows[:, -1] = around
    sort_rows(rows)
    repeats = rows[:, 1:][rows[:, 1:] == rows[:, :-1]]
    wide = int(np.count_nonzero(repeats > (1 << key_bits) // (8 * size)))
    return len(repeats), len(rows) * expected_repeats(size, 1 << key_bits), wide


class Spacings(Tally):
    def __init__(self, setting: Setting, chosen: list[Packing]) -> None:
        super().__init__(setting)
        self.samples = [Samples(p, self.sample_size(p), repeated_spacings) for p in chosen]

    def sample_size(self, packing: Packing) -> int:
        return 1 << (packing.key_bits + 4) // 3  # a mean of at most 4

    def update(self, block: Block) -> None:
        for samples in self.samples:
            samples.add(block)

    def comparisons(self) -> Iterator[Comparison]:
        for samples in self.samples:
            if found := samples.summaries():
                seen, expected, wide = (sum(column) for column in zip(*found, strict=True))
                lower = nulls.poisson_tails(seen, expected * (1 - _MARGIN))[0]
                upper = nulls.poisson_tails(seen, expected * (1 + _MARGIN))[1]
                fault = f"gaps between {samples.packing} repeat {against(seen, expected)}"
                lattice = ": they lie on a lattice" if wide > max(2 * expected, seen / 2) else ""
                yield Comparison(float(nulls.two_sided(lower, upper)), fault + lattice)


class Narrow(Spacings):
    """Many small samples: cheap, and keen on faults in a few bits."""

    full, growth = 1 << 21, 0.1

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, packings(setting, 32, _NARROW))


class Wide(Spacings):
    """A few large samples, which resolve lattices of up to about 2^64 points."""

    cost = 8

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, packings(setting, 64, _WIDE))

    def sample_size(self, packing: Packing) -> int:
        most = {2: 1 << 22, 3: 1 << 21}.get(packing.per, 1 << 19)
        return min(super().sample_size(packing), most)

    def update(self, block: Block) -> None:
        self.rests_until = add_to_large(self.samples, block)


class Decimated(Spacings):
    """Skipping outputs shortens the period of an LCG's low bits until the lattice shows."""

    def __init__(self, setting: Setting) -> None:
        near = packings(setting, 32, [("low", 8)], stride=64)
        super().__init__(setting, near + packings(setting, 32, [("low", 8)], stride=4096))

    def update(self, block: Block) -> None:
        for samples in self.samples:
            samples.add(block, 32 * rounds_by(block))


def _register(name: str, gather: type[Spacings], points: str) -> Callable[[Any], Any]:
    about = f"Points on a lattice have few distinct gaps between them. {points}"
    return register_test(
        "generator", name, suite="lattice", about=about, gather=gather, explains=40
    )


@_register("birthday_32", Narrow, "Points of 32 bits, in many small samples.")
@_register("birthday_64", Wide, "Points of 64 bits, in samples of millions.")
@_register("birthday_decimated", Decimated, "Points from every 64th and 4,096th output.")
def judge(tally: Spacings, level: float) -> Outcome:
    return worst_of(tally.comparisons(), f"no lattice in {len(tally.samples)} packings")
