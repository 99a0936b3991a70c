"""Tail probabilities that hold far out, where a default alpha of 1e-6 puts every decision.

Only `scipy.special` is used: `scipy.stats` costs a second to import.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from randcheck.maths.arrays import Floats

# Below this expected count a cell's skew spoils even the corrected chi-square tail.
LEAST_EXPECTED = 32
_MANY_CELLS = 4000


def two_sided(lower: ArrayLike, upper: ArrayLike) -> Floats:
    return np.asarray(np.minimum(2 * np.minimum(lower, upper), 1.0), dtype=float)


def normal(z: ArrayLike) -> Floats:
    """Two-sided."""
    return np.asarray(special.erfc(np.abs(z) / math.sqrt(2)))


def critical_z(level: float) -> float:
    """The |z| at which a two-sided normal test rejects."""
    return float(-special.ndtri(level / 2))


def binomial_tails(count: ArrayLike, trials: ArrayLike, chance: ArrayLike) -> tuple[Floats, Floats]:
    """P(X <= count) and P(X >= count), exactly."""
    k, n = np.asarray(count, dtype=float), np.asarray(trials, dtype=float)
    lower = np.where(k < n, special.betaincc(k + 1, np.maximum(n - k, 1), chance), 1.0)
    upper = np.where(k > 0, special.betainc(np.maximum(k, 1), n - k + 1, chance), 1.0)
    return lower, upper


def binomial(count: ArrayLike, trials: ArrayLike, chance: ArrayLike) -> Floats:
    """Two-sided and exact."""
    return two_sided(*binomial_tails(count, trials, chance))


def deviance(count: ArrayLike, n: int, chance: ArrayLike) -> Floats:
    """Twice the log likelihood ratio of a binomial count."""
    hits, expected = np.asarray(count, dtype=float), n * np.asarray(chance)
    misses = special.rel_entr(n - hits, np.maximum(n - expected, 1e-16 * n))
    return np.asarray(2 * (special.rel_entr(hits, expected) + misses))


def poisson_tails(count: ArrayLike, mean: ArrayLike) -> tuple[Floats, Floats]:
    """P(X <= count) and P(X >= count), exactly."""
    k = np.asarray(count, dtype=float)
    upper = np.where(k > 0, special.gammainc(np.maximum(k, 1), mean), 1.0)
    return special.gammaincc(k + 1, mean), upper


def pearson_tails(counts: NDArray[Any], expected: ArrayLike) -> tuple[float, float, float]:
    """Pearson's statistic for a multinomial, the chance of a closer fit, and of a worse one.

    The chi-square law is matched to the statistic's exact variance and third cumulant (Haldane
    1937), which small cells inflate. Keep cells at `LEAST_EXPECTED` unless there are thousands.
    """
    cells = counts.size
    means = np.asarray(expected, dtype=float)
    terms = counts - means
    terms *= terms  # in place, as there may be millions
    terms /= means
    statistic = float(np.sum(terms))
    freedom, copies = cells - 1, cells // means.size  # one mean may stand for all
    total, inverse, inverse_square = (
        copies * float(np.sum(each)) for each in (means, 1 / means, 1 / means**2)
    )
    variance = max(2 * freedom + inverse - (cells**2 + 2 * cells - 2) / total, 2 * freedom)
    third = 8 * freedom + 22 * inverse - (18 * cells**2 + 36 * cells - 32) / total
    third += inverse_square - (3 * cells + 22) * inverse / total + 2 * cells**3 / total**2
    scale = max(third / (4 * variance), 1.0)
    shape = variance / (2 * scale**2)
    worse = special.chdtrc(shape, max((statistic - freedom) / scale + shape, 0.0))
    # Among few cells one large count can carry Pearson's statistic too far; it cannot carry G.
    if cells < _MANY_CELLS:
        worse = np.maximum(worse, likelihood_ratio(counts, means)[1])
    # Counts are whole, so the statistic has atoms; with few cells even 0 has a fair chance.
    step = min(cells / 6 + 2, 50) * inverse / cells
    closer = special.chdtr(freedom, statistic + step)
    return statistic, float(closer), float(worse)


def likelihood_ratio(
    counts: NDArray[Any], expected: ArrayLike, slack: ArrayLike = 0.0, totals: int = 1
) -> tuple[float, float]:
    """The G statistic and its upper tail, with Williams's (1976) correction.

    Unlike Pearson's, its chi-square tail holds far out for cells that expect a few dozen. Each
    expected count may be off by `slack`. The counts are of `totals` multinomials of equal size.
    """
    means = np.broadcast_to(np.asarray(expected, dtype=float), counts.shape)
    freedom = counts.size - totals
    nearest = np.clip(counts, means - np.asarray(slack), means + np.asarray(slack))
    continuity = 0.5 / freedom
    nearer = counts - np.clip(counts - nearest, -continuity, continuity)
    statistic = 2 * float(np.sum(special.kl_div(nearer, nearest)))
    williams = 1 + float(np.sum(1 / means) - totals**2 / means.sum()) / (6 * freedom)
    if counts.size >= _MANY_CELLS:  # G's spread is then small enough for the next term to show
        williams += float(np.sum(1 / means**2)) / (4 * freedom)
    return statistic, float(special.chdtrc(freedom, max(statistic / williams, 0.0)))


def kolmogorov(distance: float, count: int) -> float:
    """P(D >= distance) by Massart's (1990) bound, which holds at any size and for any law."""
    return min(1.0, 2 * math.exp(-2 * count * distance**2))


def kolmogorov_reach(level: float, count: int, surely: bool = False) -> float:
    """The CDF error at which `kolmogorov` rejects, so a true error that large is as often seen as
    not. Twice that is `surely` seen: chance hides it less often than `level`.
    """
    return (2 if surely else 1) * math.sqrt(math.log(2 / level) / (2 * count))


def anderson_darling(statistic: float) -> float:
    """The upper tail of the limit law, from its leading terms, rounded up."""
    if statistic <= 0:
        return 1.0
    tail = math.sqrt(3) * math.erfc(math.sqrt(statistic)) * (1 + 1 / (3 * statistic))
    return float(np.minimum(tail, 1.0))
