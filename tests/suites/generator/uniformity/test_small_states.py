"""Faults of a generator that is using up its states, and the size that is put on them."""

import numpy as np
import pytest
from scipy import stats

from randcheck import check_generator
from randcheck.maths import nulls
from randcheck.suites.generator.uniformity import wide_frequency
from tests.suites.generator.engine.tools import LEVEL, fault, gather, sound


def scrambled(counter, bits):
    """A permutation of the whole numbers of that many bits."""
    for multiplier in (0x9E3779B97F4A7C15, 0xD1342543DE82EF95, 0xBF58476D1CE4E5B9):
        counter = (counter ^ counter >> bits // 2) * np.uint64(multiplier) & np.uint64(2**bits - 1)
    return counter ^ counter >> bits // 2


@pytest.fixture
def wide_counts(monkeypatch):
    """The tally of these values, however few."""
    monkeypatch.setattr(wide_frequency, "_LEAST_WORDS", 0)
    return lambda values: gather("wide_frequency", values)


def test_wide_counts_agree_with_a_plain_count(wide_counts):
    values = sound(1 << 14)
    tally = wide_counts(values)
    tally.settle()
    groups = [[v for v in row if v >> 12 & 15 == 6][:6] for row in values.reshape(-1, 64).tolist()]
    for table, window in zip(tally.tables, (lambda v: v % 2**24, lambda v: v >> 8), strict=True):
        counts = table.counts()
        _, plain = np.unique([window(v) for row in groups for v in row], return_counts=True)
        assert counts[counts > 0].tolist() == plain.tolist()


def test_values_dealt_from_a_pack_fail_and_give_its_size(wide_counts):
    tally = wide_counts(sound(64))
    rng, cells, dealt = np.random.default_rng(1), wide_frequency.CELLS, 2**24
    tally.longest = 16 * dealt
    counts = rng.multivariate_hypergeometric([512] * cells, dealt)
    for table in tally.tables:
        table.add(np.repeat(np.arange(cells, dtype=np.uint32), counts))
    outcome = wide_frequency.judge(tally, LEVEL)
    assert outcome.verdict(LEVEL) == "fail"
    assert outcome.fault.endswith("it behaves as if it had about 33 bits of state")


def test_the_law_of_so_wide_a_table_is_chi_square():
    counts = np.random.default_rng(2).multinomial(2**23, np.full(2**20, 2.0**-20))
    _, closer, worse = nulls.pearson_tails(counts, 8.0)
    assert worse == pytest.approx(stats.chisquare(counts).pvalue, abs=0.02)
    assert closer == pytest.approx(1 - worse, abs=0.02)


def test_too_few_collisions_give_the_size_of_the_state():
    values = scrambled(np.arange(1 << 22, dtype=np.uint64), 33).astype(np.uint32)
    assert fault("collisions", values).endswith("about 33 bits of state")


def test_a_cycle_gives_the_size_of_the_state():
    values = scrambled(np.arange(1 << 16, dtype=np.uint64) % 2**13, 32).astype(np.uint32)
    assert "about 13 bits of state" in check_generator(values, suite="period").subjects[0].cause
    values[:8000] = sound(8000)  # a tail, as when a step cannot be undone
    assert "about 27 bits of state" in check_generator(values, suite="period").subjects[0].cause
