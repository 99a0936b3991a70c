"""Tests of tables of counts."""

from bisect import bisect_left
from collections.abc import Callable, Iterable

import numpy as np

from randcheck.harness.wording import against
from randcheck.maths import multiplicity, nulls
from randcheck.maths.arrays import Counts, Floats
from randcheck.suites.comparisons import Comparison


def enough_for(cells: int, total: int) -> bool:
    """Whether Pearson's test holds far out; over thousands of cells their skew averages away."""
    return total >= cells * (8 if cells >= 4096 else nulls.LEAST_EXPECTED)


def table_comparisons(
    subject: str,
    counts: Counts,
    name_cell: Callable[[int], str],
    chances: Floats | None = None,
    too_even: bool = True,
) -> list[Comparison]:
    """Pearson's test of a multinomial table, and an exact test of its most extreme cells."""
    total, cells = int(counts.sum()), counts.size
    if cells < 2:
        return []
    shares = np.asarray(1 / cells if chances is None else chances)
    expected, chances = total * shares, np.broadcast_to(shares, cells)
    statistic, closer, worse = nulls.pearson_tails(counts, expected)
    excess = (counts - expected) / np.sqrt(expected)
    extremes = [int(np.argmax(excess)), int(np.argmin(excess))]
    side, p_cell = multiplicity.least(nulls.binomial(counts[extremes], total, chances[extremes]))
    cell = extremes[side]
    example = f"{name_cell(cell)} came {against(counts[cell], total * chances[cell])}"
    fit = f"chi-square {statistic:,.0f} on {cells - 1:,} degrees of freedom"
    found = [
        Comparison(multiplicity.corrected(p_cell, cells / 2), f"among {subject}, {example}"),
        Comparison(worse, f"{subject} are unevenly spread ({fit}): {example}"),
    ]
    if too_even:
        found.append(Comparison(closer, f"{subject} are spread too evenly for chance ({fit})"))
    return found


def not_uniform(comparisons: Iterable[Comparison], deficit: float) -> list[Comparison]:
    """Says so first, where the table is plainly uneven, rather than too even."""
    lead = "not uniform: " if deficit else ""
    return [Comparison(p_value, lead + fault) for p_value, fault in comparisons]


def pooled_comparisons(
    subject: str, counts: Counts, chances: Floats, too_even: bool = True
) -> list[Comparison]:
    """`table_comparisons` after pooling neighbours until each cell is large enough."""
    least = max(nulls.LEAST_EXPECTED / max(int(counts.sum()), 1), 1 / 512)
    cumulative = [0.0, *np.cumsum(chances).tolist()]
    starts = [0]
    while True:
        following = bisect_left(cumulative, cumulative[starts[-1]] + least)
        if following >= len(chances) or 1 - cumulative[following] < least:
            break
        starts.append(following)
    ends = [*starts[1:], len(chances)]

    def name_cell(cell: int) -> str:
        low, high = starts[cell], ends[cell] - 1
        return str(low) if low == high else f"{low} to {high}"

    pooled, shares = np.add.reduceat(counts, starts), np.add.reduceat(chances, starts)
    return table_comparisons(subject, pooled, name_cell, shares, too_even)
