"""Names an additive or subtractive lagged generator, with or without carry, for any modulus.

A sum that comes out very large did not wrap round the modulus, nor did a difference that comes out
very small. Such outputs give the lags without the modulus; the others then give the modulus.
"""

import math

import numpy as np

from randcheck.maths.arrays import U64, Indices, Words
from randcheck.suites.generator.recurrences.models import Lagged, Model, View, exactly

MOST_LAG = 44_497
_SEARCHED = 512  # the last outputs, among which the extreme ones are chosen
_ANCHORS = 24
_MOST_CANDIDATES = 50_000
_MOST_PREDICTED = 1 << 14
_LEAST_MODULUS, _LEAST_ROUNDED = 4, 99
# One dropped bit carries 1/4 of the time, two 3/8, and more nearly 1/2.
_ONE_BIT_CARRIES, _ENOUGH_TO_TELL = 5 / 16, 2000


def recover_lagged(view: View) -> Model | None:
    values = view.values
    if len(values) < _SEARCHED + 2:
        return None
    if view.low < 0 and view.size & (view.size - 1) == 0:  # signed words
        values = (values + U64(view.low % view.size)) & U64(view.size - 1)
    if (padding := math.gcd(*values[-_SEARCHED:].tolist())) > 1:
        values = values // U64(padding)
    if values.max() < _LEAST_MODULUS - 1:
        return None
    # Long lags are out of reach in a small range, where too many pairs have any one sum.
    pairs_allowed = _MOST_CANDIDATES * (int(values[-_SEARCHED:].max()) + 1) // 3
    reach = min(len(values) - _SEARCHED, MOST_LAG, math.isqrt(pairs_allowed))
    earliest = len(values) - _SEARCHED - reach
    by_value = earliest + np.argsort(values[earliest:])
    for sign in (1, -1):
        for first, second in _search(values, by_value, reach, sign):
            if lagged := _confirm(values, first, second, sign, view.size):
                return _describe(lagged)
    return None


def _excess(result: Words, first: Words, second: Words, sign: int) -> Words:
    """The carry, less the modulus where the step wrapped, all modulo 2^64."""
    return result - first - second if sign > 0 else first - second - result


def _search(values: Words, by_value: Indices, reach: int, sign: int) -> list[tuple[int, int]]:
    """The likeliest pairs of lags. `by_value` holds the later positions, in order of output."""
    base = len(values) - _SEARCHED
    anchors = (base + np.argsort(values[base:], kind="stable")[::-sign][:_ANCHORS]).tolist()
    pairs = [
        _pairs_giving(values, n, by_value[(by_value < n) & (by_value >= n - reach)], sign)
        for n in anchors[:2]
    ]
    first, second = np.concatenate(pairs, axis=1)
    misses = np.zeros(len(first), np.int64)
    for tried, n in enumerate(anchors):
        if not len(first):
            break
        excess = _excess(values[n : n + 1], values[n - first], values[n - second], sign)
        misses += excess + U64(1) > 2
        kept = misses <= 1 + tried // 3
        first, second, misses = first[kept], second[kept], misses[kept]
    best = np.lexsort((first, second, np.maximum(first, second), misses))[:8]
    return list(zip(first[best].tolist(), second[best].tolist(), strict=True))


def _pairs_giving(values: Words, n: int, positions: Indices, sign: int) -> Indices:
    """All (first, second) for which output n is the sum or difference, give or take 1."""
    earlier, lags = values[positions], n - positions
    partner = values[n] - earlier if sign > 0 else earlier - values[n]
    possible = np.flatnonzero(earlier <= values[n] if sign > 0 else earlier >= values[n])
    partner = partner[possible]
    starts = np.searchsorted(earlier, np.maximum(partner, U64(1)) - U64(1), "left")
    highest = np.maximum(partner, partner + U64(1))
    met = earlier.take(starts, mode="clip") <= highest
    possible, starts = possible[met], starts[met]
    counts = np.searchsorted(earlier, highest[met], "right") - starts
    if counts.sum() > 8 * _MOST_CANDIDATES:  # a few values fill the stream
        return np.empty((2, 0), np.int64)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    pairs = np.stack([np.repeat(lags[possible], counts), lags[np.repeat(starts, counts) + within]])
    distinct: Indices = pairs[:, pairs[0] > pairs[1] if sign > 0 else pairs[0] != pairs[1]]
    return distinct


def _confirm(values: Words, first: int, second: int, sign: int, size: int) -> Lagged | None:
    """The recurrence, if it predicts the last outputs. A table of seeds may come before them."""
    end, longest = len(values), max(first, second)
    start = max(min(2 * longest, end - _SEARCHED), end - _MOST_PREDICTED)
    result = values[start:]
    left, right = values[start - first : end - first], values[start - second : end - second]
    excess = _excess(result, left, right, sign)
    wraps = excess > 1
    m = int((U64(0) - excess[wraps]).max()) if wraps.any() else 1 << 64
    carries = np.where(wraps, excess + U64(m % (1 << 64)), excess)
    largest = int(result.max())
    if carries.max() > 1 or not _LEAST_MODULUS <= m <= 2 * largest or largest >= m:
        # Outputs that were rounded, as printed floats are, miss by 1 either way.
        near = (excess + U64(1) <= 2) | (excess + U64((size + 1) % (1 << 64)) <= 2)
        rounded = largest >= _LEAST_ROUNDED and near.all()
        return Lagged(first, second, sign, size, dropped=2) if rounded else None
    if not carries.any():
        return Lagged(first, second, sign, m)
    smaller, larger = (result, left) if sign > 0 else (left, right)
    wrapped = (smaller < larger) | ((smaller == larger) & (carries == 1))
    if (carries[1:] == wrapped[:-1]).all():
        return Lagged(first, second, sign, m, carry=True)
    one_bit = len(carries) >= _ENOUGH_TO_TELL and carries.mean() < _ONE_BIT_CARRIES
    return Lagged(first, second, sign, m, dropped=1 if one_bit and m & (m - 1) == 0 else 2)


def _describe(lagged: Lagged) -> Model:
    adds = lagged.sign > 0
    sign = "+" if adds else "-"
    name = "an additive lagged" if adds else "a subtractive lagged"
    rule = f"x[n] = x[n-{lagged.first}] {sign} x[n-{lagged.second}]"
    if lagged.carry:
        name = "an add-with-carry" if adds else "a subtract-with-borrow"
        rule += f" {sign} carry"
    unseen = ("", ", less one low bit", ", seen in its leading digits")[lagged.dropped]
    m = lagged.m << (lagged.dropped == 1)
    modulus = "" if lagged.dropped > 1 else f" mod {exactly(m)}"
    summary = f"this is {name} generator with lags {lagged.lags}: {rule}{modulus}{unseen}"
    parameters = {
        "kind": "lagged",
        "operation": "add" if adds else "subtract",
        "lags": list(lagged.lags),
        "m": str(lagged.m),
        "carry": lagged.carry,
        "truncated": lagged.dropped > 0,
    }
    return Model(lagged, summary, parameters, lagged.lags[0] * lagged.m.bit_length())
