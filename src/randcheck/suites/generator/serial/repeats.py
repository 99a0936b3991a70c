"""Outputs that equal one just before them.

Detects a register read twice, and a source that sticks. Matches at one lag are independent
trials, so their count is binomial, and r in a row have chance size^-r.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.harness.wording import against
from randcheck.maths import multiplicity, nulls
from randcheck.maths.compiled import in_place
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.deficits import binomial_deficit
from randcheck.suites.generator.engine.tally import Setting

_CHUNK = 512


@in_place
def count_matches(earlier: Values, later: Values) -> tuple[int, int, int]:
    """How many places are equal, the most in a row, and where those end."""
    total = run = longest = end = 0
    for start in range(0, len(later), _CHUNK):
        these, those = earlier[start : start + _CHUNK], later[start : start + _CHUNK]
        found = False
        for i in range(len(those)):
            found |= these[i] == those[i]
        if not found:
            run = 0
            continue
        for i in range(len(those)):
            equal = these[i] == those[i]
            total += equal
            run = (run + 1) * equal
            if run > longest:
                longest, end = run, start + i
    return total, longest, end


@in_place
def any_matches(values: Values) -> bool:
    """At lag 1 or 2. One pass clears both, where outputs are so wide that a match is rare."""
    found: bool = values[0] == values[1]
    next_, later = values[1:], values[2:]
    for i in range(len(later)):
        found |= (later[i] == next_[i]) | (later[i] == values[i])
    return found


@dataclass
class Matches:
    noun: str
    size: int
    lag: int
    compared: int = 0
    equal: int = 0
    longest: int = 0
    near: int = 0  # the output at which the longest run ends

    def add(self, values: Values, block: Block, has_any: bool = True) -> None:
        later = values[self.lag :]
        equal, longest, end = count_matches(values, later) if has_any else (0, 0, 0)
        self.compared += len(later)
        self.equal += equal
        if longest > self.longest:
            self.longest = longest
            self.near = block.start + (end + self.lag) * len(block.values) // len(values) + 1

    def __iadd__(self, other: Self) -> Self:
        self.compared += other.compared
        self.equal += other.equal
        if other.longest > self.longest:
            self.longest, self.near = other.longest, other.near
        return self

    def deficit(self, outputs: int) -> float:
        """Of the count of matches, or of the longest run of them."""
        counted = binomial_deficit(self.equal, max(self.compared, 1), 1 / self.size)
        return max(counted * self.compared, self.longest * math.log2(self.size)) / outputs

    def comparisons(self) -> Iterator[Comparison]:
        if not self.compared:
            return
        stuck = "are the same" if self.lag == 1 else f"repeat with period {self.lag}"
        p_run = (1 / self.size) ** self.longest if self.longest > 1 else 1.0
        yield Comparison(
            multiplicity.corrected(p_run, self.compared),
            f"it sticks: {self.longest + self.lag:,} {self.noun} in a row {stuck}, "
            f"up to output {self.near:,}",
        )
        back = "the one before" if self.lag == 1 else f"the one {self.lag} places before"
        yield Comparison(
            float(nulls.binomial(self.equal, self.compared, 1 / self.size)),
            f"{self.noun} equal {back} {against(self.equal, self.compared / self.size)}",
        )


class Neighbours(Additive):
    summed = ("outputs", "halfwords")

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        noun = "32-bit words" if setting.stream.raw else "outputs"
        self.outputs = [Matches(noun, setting.stream.size, lag) for lag in (1, 2)]
        self.halfwords = Matches("16-bit values", 1 << 16, 1)

    def update(self, block: Block) -> None:
        has_any = len(block.values) < 2 or any_matches(block.values)
        for matches in self.outputs:
            matches.add(block.values, block, has_any)
        self.halfwords.add(block.packed.view(np.uint16), block)


@register_test(
    "generator",
    "repeated_words",
    suite="serial",
    about="An output should equal its neighbours only as often as by chance, and never stick.",
    gather=Neighbours,
    explains=53,
)
def judge_neighbours(tally: Neighbours, level: float) -> Outcome:
    every = (*tally.outputs, tally.halfwords)
    return worst_of(
        (comparison for matches in every for comparison in matches.comparisons()),
        "neighbours are equal as often as chance makes them",
        entropy_deficit=max(matches.deficit(max(tally.seen, 1)) for matches in every),
    )
