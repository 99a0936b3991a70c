"""Looks for parallel planes that hold all 8-tuples, by lattice reduction on the outputs alone.

Detects LCGs of any modulus up to about 2^80, combined or truncated ones too, from a few hundred
outputs; birthday spacings would need up to a billion. The normal vector is found on the first
outputs (after Stern 1987) and tried on fresh ones, where the bound for a random walk applies.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from randcheck.harness import wording
from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths.phasors import phasors, resultant_tail
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.tally import Head

DIMENSION = 8
# Every recurrence has planes somewhere. Closer ones than these are beyond any simulation's reach.
LARGEST_COEFFICIENT = 1 << 10
_LEAST_BITS = 14
_SEARCHED, _FRESH = 24, 128  # tuples


class PlanesHead(Head):
    full = 1 << 12


def find_normal(tuples: Values, bits: int) -> list[int] | None:
    """Small whole numbers whose product with each tuple is near one constant, modulo 2^bits."""
    from flint import fmpz_mat

    steps = np.diff(tuples.astype(np.int64), axis=0)
    basis = np.diag([1] * DIMENSION + [1 << bits] * len(steps))
    basis[:DIMENSION, DIMENSION:] = steps.T
    shortest = [int(entry) for entry in fmpz_mat(basis.tolist()).lll().tolist()[0][:DIMENSION]]
    return shortest if 0 < max(map(abs, shortest)) <= LARGEST_COEFFICIENT else None


def _comparisons(words: Values, bits: int, word: str) -> Iterator[Comparison]:
    if len(words) < (_SEARCHED + _FRESH) * DIMENSION:
        return
    kept = min(bits, 32)
    tuples = sliding_window_view(words >> (bits - kept), DIMENSION)[::DIMENSION]
    normal = find_normal(tuples[:_SEARCHED], kept)
    if normal is None:
        yield Comparison(1.0, "")
        return
    heights = tuples[_SEARCHED:][:_FRESH].astype(np.int64) @ np.array(normal)
    terms = {f"u[n+{lag}]" if lag else "u[n]": c for lag, c in enumerate(normal)}
    planes = wording.plural(sum(map(abs, normal)), "parallel plane")
    yield Comparison(
        resultant_tail(abs(complex(phasors(heights.view(np.uint64), kept).sum())), _FRESH),
        f"successive {word}s lie on at most {planes}: as "
        f"fractions of their range, {wording.combination(terms)} is all but constant modulo 1",
    )


@register_test(
    "generator",
    "planes",
    suite="lattice",
    about="Successive outputs should not fall on parallel planes, as those of any LCG do.",
    gather=PlanesHead,
    weight=0.5,
    explains=44,
)
def judge(head: PlanesHead, level: float) -> Outcome:
    setting, block = head.setting, head.block
    if setting.bits < _LEAST_BITS:
        return Outcome.skipped(f"it applies to outputs of {_LEAST_BITS} bits or more")
    views = [(block.words(bits), bits, setting.word(bits)) for bits in setting.widths]
    if setting.stream.raw:
        views.append((block.values.view(np.uint16), 16, setting.word(16)))
    comparisons = [comparison for view in views for comparison in _comparisons(*view)]
    return worst_of(comparisons, f"no family of planes holds the {DIMENSION}-tuples")
