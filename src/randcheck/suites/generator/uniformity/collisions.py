"""How many keys land on one that came before, when cells far outnumber keys.

Detects outputs or tuples that avoid part of their space, never repeat, or favour one value. The
count (Knuth, TAOCP 3.3.2) has the law of a sum of independent indicators, so Poisson tails with its
exact mean bound its own.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.harness.wording import against
from randcheck.maths import multiplicity, nulls
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.deficits import small_state
from randcheck.suites.generator.engine.packing import Packing, packings
from randcheck.suites.generator.engine.samples import Rows, Samples, add_to_large, sort_rows
from randcheck.suites.generator.engine.tally import Setting, Tally


class Collided(NamedTuple):
    collisions: int
    expected: float
    p_crowd: float  # of the most repeated key
    crowd: int
    key: int


def expected_collisions(keys: int, cells: int) -> float:
    load = keys / cells
    if load < 1e-4:  # the closed form would cancel
        return keys * (keys - 1) / (2 * cells) * (1 - (keys - 2) / (3 * cells))
    return keys + cells * math.expm1(keys * math.log1p(-1 / cells))


def collide(rows: Rows, key_bits: int) -> Collided:
    sort_rows(rows)
    repeated = rows[:, 1:] == rows[:, :-1]
    collisions = int(np.count_nonzero(repeated))
    crowd, key = 1, 0
    if collisions:
        row = int(np.argmax(repeated.any(axis=1)))
        keys, extra = np.unique(rows[row, 1:][repeated[row]], return_counts=True)
        crowd, key = int(extra.max()) + 1, int(keys[np.argmax(extra)])
    size, cells = rows.shape[1], 1 << key_bits
    p_cell = float(nulls.binomial_tails(crowd, size, 1 / cells)[1])
    p_crowd = multiplicity.corrected(p_cell, len(rows) * cells)
    return Collided(collisions, len(rows) * expected_collisions(size, cells), p_crowd, crowd, key)


class Collisions(Tally):
    cost = 2

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        tuples = packings(setting, 32, [("top", 2), ("top", 4), ("top", 8), ("low", 4)])
        self.samples = [Samples(packing, 1 << 20, collide) for packing in tuples]
        for bits in setting.widths:
            whole = Packing(bits, 0, bits, max(32 // bits, 1), word=setting.word(bits))
            if whole not in tuples:
                self.samples.append(Samples(whole, 1 << 22, collide))

    def update(self, block: Block) -> None:
        self.rests_until = add_to_large(self.samples, block)


def _comparisons(tally: Collisions) -> Iterator[Comparison]:
    for samples in tally.samples:
        found = samples.summaries()
        if not found:
            continue
        seen, expected = sum(s.collisions for s in found), sum(s.expected for s in found)
        p_value = float(nulls.two_sided(*nulls.poisson_tails(seen, expected)))
        fault = f"{samples.packing} repeat {against(seen, expected)}"
        if seen < expected:
            fault += small_state(samples.packing.key_bits - math.log2(1 - seen / expected))
        yield Comparison(p_value, fault)
        top = min(found, key=lambda summary: summary.p_crowd)
        crowd = f"among {samples.packing}, 0x{top.key:X} came {top.crowd:,} times in one sample"
        yield Comparison(multiplicity.corrected(top.p_crowd, len(found)), crowd)


@register_test(
    "generator",
    "collisions",
    suite="uniformity",
    about="In millions of outputs or tuples, some should repeat: neither too many nor too few.",
    gather=Collisions,
    explains=10,
)
def judge(tally: Collisions, level: float) -> Outcome:
    return worst_of(_comparisons(tally), "outputs and their tuples repeat as often as they should")
