"""Linear relations modulo 3, 5 and 17 among a few neighbouring bytes or words.

Detects add-rotate generators and small tables of the RC4 kind. These moduli divide 2^8 - 1, so a
rotation only multiplies a word's remainder, and a sum nearly adds remainders. A Fourier transform
of the table of tuples tries every relation; in each, the newest term makes a martingale.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from randcheck.harness import wording
from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.maths.arrays import Counts, Floats
from randcheck.maths.phasors import resultant_tail
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.count_tables import CountTable
from randcheck.suites.generator.engine.overlaps import overlapping_keys
from randcheck.suites.generator.engine.tally import Setting

_LEAST_TUPLES = 1 << 12


class Table(NamedTuple):
    """Of runs of `length` remainders of words of `bits` bits."""

    bits: int
    modulus: int
    length: int
    most: int = 1 << 16  # words of one block


# A larger modulus is upset less by a carry, so it needs fewer words; but it reaches less far.
TABLES = (
    Table(8, 3, 10, 1 << 18),
    Table(8, 5, 7, 1 << 18),
    Table(16, 3, 10, 1 << 19),
    Table(16, 5, 7),
    Table(16, 17, 4),
    Table(32, 5, 7),
    Table(64, 5, 7),
)


def resultants(counts: Counts, table: Table) -> Floats:
    """The length of the sum of residuals, for each choice of coefficients.

    The digits of an index are the earlier coefficients, the oldest first, and last the newest's
    less 1. Negating them all changes no length, so the newest's goes only half way.
    """
    m = table.modulus
    roots = np.exp(2j * np.pi / m * np.outer(range(m), range(m)))
    # One more value has remainder 0 than any other, so the newest term's mean is not quite 0.
    sums = (roots[1 : m // 2 + 1] - 2.0**-table.bits) @ counts.reshape(-1, m).T
    for _ in range(table.length - 1):
        sums = roots @ sums.reshape(-1, m).T
    return np.asarray(np.abs(sums).ravel())


class Remainders(Additive):
    full, growth = 1 << 20, 0.5
    across_streams = False
    summed = ("tables",)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.tables = {table: CountTable(table.modulus**table.length) for table in TABLES}

    def update(self, block: Block) -> None:
        for (bits, modulus, length, most), counts in self.tables.items():
            words = block.packed.view(f"u{bits // 8}")[:most]
            digits = words - words // modulus * modulus  # NumPy's % is several times slower
            counts.add(overlapping_keys(digits, modulus, length))


def _relation(index: int, table: Table) -> str:
    m = table.modulus
    *earlier, newest = np.unravel_index(index, (m,) * (table.length - 1) + (m // 2,))
    return wording.combination(
        {
            f"x[n-{lag}]" if lag else "x[n]": (int(c) + m // 2) % m - m // 2
            for lag, c in enumerate([newest + 1, *reversed(earlier)])
        }
    )


def _comparisons(tally: Remainders) -> Iterator[Comparison]:
    for table in TABLES:
        if (total := tally.tables[table].total) < _LEAST_TUPLES:
            continue
        lengths = resultants(tally.tables[table].counts(), table)
        best = int(np.argmax(lengths))
        agreement = float(lengths[best]) / total
        # Steps in few directions may be skewed, which Bennett's inequality pays for.
        steps = math.ceil(total * 1.01 * math.exp(agreement))
        words = "bytes" if table.bits == 8 else f"{table.bits}-bit words"
        yield Comparison(
            multiplicity.corrected(resultant_tail(float(lengths[best]), steps), len(lengths)),
            f"among {words}, {_relation(best, table)} favours some remainders modulo "
            f"{table.modulus} (agreement {agreement:.2g})",
        )


@register_test(
    "generator",
    "remainders",
    suite="serial",
    about="No sum of multiples of a few neighbours should favour a remainder modulo 3, 5 or 17.",
    gather=Remainders,
    weight=0.5,
    explains=11,
)
def judge(tally: Remainders, level: float) -> Outcome:
    return worst_of(_comparisons(tally), "no relation modulo 3, 5 or 17 holds among neighbours")
