"""The bytes around pairs of zero bytes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from randcheck.suites.generator.serial import near_zeros
from randcheck.suites.generator.serial.near_zeros import REACH
from tests.suites.generator.engine.tools import LEVEL, judge, sound

SPACING = 41


@pytest.fixture
def any_amount(monkeypatch):
    monkeypatch.setattr(near_zeros, "LEAST_BYTES", 0)


def condensed(seed=0):
    """Sound bytes, as if all but those near a pair of zeros had been cut out."""
    data = sound(SPACING * 5000, seed=seed).view(np.uint8)
    data[20::SPACING] = data[21::SPACING] = 0
    data[19::SPACING] = 1 + sound(20_000, 255, seed=[seed, 1])  # or the run would begin earlier
    return data


@given(st.integers(0, 1200), st.sampled_from([2, 16, 256]))
def test_counts_agree_with_a_plain_search(length, size):
    data = sound(length, size, seed=length).astype(np.uint8)
    counts, expected = np.zeros((2, 2, 2 * REACH, 256), np.int64)
    near_zeros.count_neighbours(data, counts)
    for at in range(REACH, REACH + (length - 2 * REACH - 1) // 256 * 256):
        if data[at] == data[at + 1] == 0:
            around = [*data[at - REACH : at], *data[at + 2 : at + 2 + REACH]]
            expected[at % 2, range(2 * REACH), around] += 1
    assert np.array_equal(counts, expected)


@pytest.mark.parametrize(("place", "side"), [(22, "1 after"), (15, "5 before")])
def test_a_favoured_neighbour_is_placed(any_amount, place, side):
    data = condensed()
    data[place :: 200 * SPACING] = 2
    outcome = judge("near_zeros", data.view(np.uint32))
    assert outcome.verdict(LEVEL) == "fail"
    assert f"come {side} two zero bytes at an even place, 0x02 came" in outcome.fault


def test_it_keeps_its_error_rate(any_amount):
    outcomes = [judge("near_zeros", condensed(seed).view(np.uint32)) for seed in range(200)]
    assert sum(outcome.p_value <= 0.1 for outcome in outcomes) <= stats.binom.isf(1e-4, 200, 0.1)


def test_a_short_check_skips_it():
    assert judge("near_zeros", condensed().view(np.uint32)).settled == "skipped"
