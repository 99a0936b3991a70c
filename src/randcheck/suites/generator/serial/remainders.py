"""Linear relations modulo 3 among ten neighbouring bytes, or 16-bit words.

Detects add-rotate generators and small tables of the RC4 kind. Since 2^k is 1 or -1 modulo 3, a
rotation or a move only changes a remainder's sign, and a sum nearly adds remainders. A Fourier
transform of the table of tuples tries every relation; in each, the newest term makes a martingale.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.contracts.generator import Values
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.maths.arrays import Counts, Floats
from randcheck.maths.phasors import resultant_tail
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.histograms import count_narrowly
from randcheck.suites.generator.engine.tally import Setting

LENGTH = 10
_LEAST_TUPLES = 1 << 12
_CHUNK = 1 << 16  # tuples whose keys are worked out together, within the cache
_NOUNS = {8: "bytes", 16: "16-bit words"}
_ROOTS = np.exp(2j * np.pi / 3 * np.outer(range(3), range(3)))


def tuple_keys(words: Values) -> NDArray[np.uint16]:
    """Every run of ten remainders as a number in base 3, the newest last."""
    digits = words - words // 3 * 3
    twos = digits[:-1] * 3 + digits[1:]
    fours = (twos[:-2] * 9 + twos[2:]).astype(np.uint16)
    eights = fours[:-4] * 81 + fours[4:]
    keys: NDArray[np.uint16] = eights[:-2] * 9 + twos[8:]
    return keys


def resultants(counts: Counts, bits: int) -> Floats:
    """For each choice of the nine earlier coefficients, the length of the sum of residuals."""
    # One more value has remainder 0 than 1 or 2, so the newest term's mean is not quite 0.
    sums = counts.reshape(-1, 3) @ (_ROOTS[1] - 2.0**-bits)
    for _ in range(LENGTH - 1):
        sums = (sums.reshape(-1, 3) @ _ROOTS).T.ravel()
    return np.asarray(np.abs(sums))


class Remainders(Additive):
    full, growth = 1 << 20, 0.5
    across_streams = False

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.counts = {bits: np.zeros(3**LENGTH, np.int64) for bits in _NOUNS}

    def update(self, block: Block) -> None:
        for bits, counts in self.counts.items():
            words = block.packed.view(f"u{bits // 8}")
            if starts := range(0, len(words) - LENGTH + 1, _CHUNK):
                keys = [tuple_keys(words[start : start + _CHUNK + LENGTH - 1]) for start in starts]
                count_narrowly(np.concatenate(keys), counts)


def _comparisons(tally: Remainders) -> Iterator[Comparison]:
    for bits, counts in tally.counts.items():
        if (total := int(counts.sum())) < _LEAST_TUPLES:
            continue
        lengths = resultants(counts, bits)
        best = int(np.argmax(lengths))
        agreement = float(lengths[best]) / total
        # Steps in three directions are skewed, which Bennett's inequality pays for.
        steps = math.ceil(total * 1.01 * math.exp(agreement))
        signs = {lag: " +-"[best // 3 ** (lag - 1) % 3] for lag in range(1, LENGTH)}
        terms = "".join(f" {sign} x[n-{lag}]" for lag, sign in signs.items() if sign != " ")
        yield Comparison(
            multiplicity.corrected(resultant_tail(float(lengths[best]), steps), len(lengths)),
            f"among {_NOUNS[bits]}, x[n]{terms} favours one remainder modulo 3 "
            f"(agreement {agreement:.2g})",
        )


@register_test(
    "generator",
    "remainders",
    suite="serial",
    about="No sum or difference of up to ten neighbours should favour a remainder modulo 3.",
    gather=Remainders,
    weight=0.5,
    explains=11,
)
def judge(tally: Remainders, level: float) -> Outcome:
    return worst_of(_comparisons(tally), "no relation modulo 3 holds among ten neighbours")
