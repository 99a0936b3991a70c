"""Repeated differences of outputs that lie a power of two apart.

Detects any LCG with a power-of-two modulus, however few of its bits are shown. Steps of 2^k have
a multiplier of 1 modulo 2^(k+2), so each difference clears k + 2 more bits of the state, until the
visible ones hold only carries. For a sound generator the differences are uniform and independent,
and the bound for a random walk applies.
"""

from collections.abc import Iterator

import numpy as np

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.maths.arrays import Floats
from randcheck.maths.phasors import phasors, resultant_tail
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.tally import Head

STARTS = 96
HIGHEST_ORDER = 12  # the carries grow about twofold with each order


def differences(words: Values) -> tuple[Values, list[tuple[int, int]]]:
    """One row of wrapped differences for each (stride, order) that the words can support."""
    rows, labels = [], []
    for power in range(max(len(words) - STARTS, 0).bit_length()):
        orders = min((len(words) - STARTS) >> power, HIGHEST_ORDER)
        table = words[(np.arange(orders + 1) << power)[:, None] + np.arange(STARTS)]
        for order in range(1, orders + 1):
            table = np.diff(table, axis=0)
            rows.append(table[0])
            labels.append((1 << power, order))
    return np.array(rows), labels


def tightest_clusters(rows: Values, bits: int) -> Iterator[tuple[int, int, Floats, float]]:
    """For each number of low bits: that, the best row, each row's agreement, and the p-value."""
    for low in dict.fromkeys([bits, *range(8, bits, 4)]):
        lengths = np.abs(phasors(rows, low).sum(axis=1))
        at = int(np.argmax(lengths.round()))  # among equals, the simplest relation
        p_value = multiplicity.corrected(resultant_tail(float(lengths[at]), STARTS), len(rows))
        yield low, at, lengths / STARTS, p_value


def _comparisons(words: Values, bits: int, word: str) -> Iterator[Comparison]:
    rows, labels = differences(words)
    for low, at, agreements, p_value in tightest_clusters(rows, bits) if labels else ():
        stride, order = labels[at]
        # Values that crowd together, drift or repeat outright have small differences too.
        is_lcg = agreements[0] < agreements[at] / 2 and (order > 1 or rows[at].any())
        cause = ", as in an LCG whose modulus is a power of two" if is_lcg else ""
        yield Comparison(
            p_value,
            f"differences of order {order} between {word}s {stride:,} apart cluster in their "
            f"lowest {low} bits (agreement {agreements[at]:.0%}){cause}",
        )


@register_test(
    "generator",
    "differences",
    suite="lattice",
    about="Repeated differences at power-of-two strides vanish for an LCG with such a modulus.",
    gather=Head,
    weight=0.5,
    explains=50,
)
def judge(head: Head, level: float) -> Outcome:
    setting, block = head.setting, head.block
    if setting.bits < 8 or head.size != 1 << setting.bits:
        return Outcome.skipped("it applies to outputs of 8 or more whole bits")
    comparisons = [
        s for b in setting.widths for s in _comparisons(block.words(b), b, setting.word(b))
    ]
    return worst_of(comparisons, "no repeated difference vanishes")
