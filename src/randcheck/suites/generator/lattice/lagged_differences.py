"""Repeated differences of outputs that lie a multiple of 2^L - 1 apart, for each L up to 31.

Detects Fibonacci generators with short lags, multiplicative ones too, even from their top bits
alone. Their lowest bits are a shift register of period 2^L - 1, and each doubling of that stride
brings one more bit back to where it was. The rest is as in `differences`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.stretches import Stretches
from randcheck.suites.generator.engine.tally import Setting
from randcheck.suites.generator.lattice.differences import STARTS, tightest_clusters

ORDERS = (2, 4, 8)
_KEPT = 2 * STARTS  # outputs, which may be halves of words
# A generator that gives out its table in batches, in any order, needs a multiple of L as well.
# The factor of 2 keeps pairs of 32-bit words in step. The first period gives plain powers of two.
_PERIODS = [2, *(2 * times * (2**lag - 1) for lag in range(5, 32) for times in (1, lag))]


class Difference(NamedTuple):
    stride: int
    order: int


class LaggedStretches(Stretches):
    def __init__(self, setting: Setting) -> None:
        starts = (
            times * period << power
            for period in _PERIODS
            for power in range((setting.planned // period).bit_length())
            for times in (0, *range(1, max(ORDERS), 2))
        )
        super().__init__(setting, starts, _KEPT)

    def widest(self) -> list[Difference]:
        """Those of the longest strides so far, since what vanishes at one does at twice that."""
        return [
            Difference(period << room.bit_length() - 1, order)
            for period in _PERIODS
            for order in ORDERS
            if (room := (self.seen - _KEPT) // (order * period)) > 0
        ]

    def rows(self, wanted: list[Difference], kind: np.dtype[np.unsignedinteger]) -> Values:
        rows = np.empty((len(wanted), STARTS), kind)
        for order in ORDERS:
            at = [i for i, each in enumerate(wanted) if each.order == order]
            kept = [self.kept[times * wanted[i].stride] for times in range(order + 1) for i in at]
            if kept:
                table = np.concatenate(kept).view(kind).reshape(order + 1, len(at), -1)
                rows[at] = np.diff(table[:, :, :STARTS], order, axis=0)[0]
        return rows


def _comparisons(tally: LaggedStretches, bits: int) -> Iterator[Comparison]:
    setting, wanted = tally.setting, tally.widest()
    if not wanted:
        return
    kind = np.dtype(f"u{bits // 8}") if setting.stream.raw else tally.kept[0].dtype
    for low, at, agreements, p_value in tightest_clusters(tally.rows(wanted, kind), bits):
        stride, order = wanted[at]
        # An LCG or a drift clusters at plain powers of two as well, and those rows come first.
        is_lagged = agreements[: len(ORDERS)].max() < agreements[at] / 2
        cause = ", as in a short shift register or Fibonacci generator" if is_lagged else ""
        yield Comparison(
            p_value,
            f"differences of order {order} between {setting.word(bits)}s "
            f"{stride * setting.bits // bits:,} apart cluster in their lowest {low} bits "
            f"(agreement {agreements[at]:.0%}){cause}",
        )


@register_test(
    "generator",
    "lagged_differences",
    suite="lattice",
    about="Repeated differences at strides of 2^L - 1 vanish for a Fibonacci generator of lag L.",
    gather=LaggedStretches,
    weight=0.25,
    explains=24,
)
def judge(tally: LaggedStretches, level: float) -> Outcome:
    setting = tally.setting
    if setting.bits < 8 or setting.stream.size != 1 << setting.bits:
        return Outcome.skipped("it applies to outputs of 8 or more whole bits")
    widths = (16, *setting.widths) if setting.stream.raw else setting.widths
    comparisons = [comparison for bits in widths for comparison in _comparisons(tally, bits)]
    return worst_of(comparisons, "no repeated difference vanishes at the period of a short lag")
