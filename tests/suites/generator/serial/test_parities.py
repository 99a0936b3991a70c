"""XORs of the end bits of neighbouring words."""

import numpy as np
import pytest
from scipy import linalg, stats

from randcheck.maths.walsh import walsh_hadamard
from randcheck.suites.generator.serial import parities
from randcheck.suites.generator.serial.parities import Window
from tests.suites.generator.engine.tools import fault, gather, judge, sound


@pytest.fixture
def due_at_once(monkeypatch):
    monkeypatch.setattr(parities, "FIRST_DUE", 0)


@pytest.mark.parametrize("bits", [1, 5, 7, 11])
def test_the_transform_agrees_with_scipys_matrix(bits):
    values = sound(1 << bits).astype(float)
    assert walsh_hadamard(values).tolist() == (linalg.hadamard(1 << bits) @ values).tolist()


def test_each_sum_agrees_with_a_direct_xor(due_at_once):
    values = sound(5000)
    tally = gather("parities", values, block=1000)
    tally.settle()
    counts = tally.tables[Window(32, 28, 4, 5)].counts()
    xors = (values[4:] >> 31 ^ values[3:-1] >> 28 ^ values[:-4] >> 30) & 1
    assert walsh_hadamard(counts.astype(float))[0x40018] == len(xors) - 2 * int(xors.sum())


@pytest.mark.parametrize("size", [2**24, 2**32, 2**64])
def test_a_bit_that_sometimes_follows_three_others_is_named(due_at_once, size):
    values = sound(1 << 18, size)
    at = np.arange(4, len(values), 20)
    xors = (values[at - 1] >> 3 ^ values[at - 2] ^ values[at - 4] >> 1) & 1
    values[at] = values[at] >> 1 << 1 | xors
    found = fault("parities", values, size)
    assert "the XOR of bit 0 of x[n], bit 3 of x[n-1], bit 0 of x[n-2], bit 1 of x[n-4]" in found
    assert "is 1 in 47." in found


def test_a_short_check_skips_it_and_a_long_one_counts_in_rounds(monkeypatch):
    assert judge("parities", sound(1 << 16)).settled == "skipped"
    monkeypatch.setattr(parities, "FIRST_DUE", 4 << 10)
    monkeypatch.setattr(parities, "_FIRST_TUPLES", 1 << 10)
    seen = [gather("parities", sound(kilo << 10), block=1 << 10).seen >> 10 for kilo in (8, 64, 99)]
    assert seen == [1, 4, 16]


def test_it_keeps_its_error_rate(due_at_once):
    outcomes = [judge("parities", sound(4096, 2**64, seed)) for seed in range(40)]
    assert sum(outcome.p_value <= 0.2 for outcome in outcomes) <= stats.binom.isf(1e-3, 40, 0.2)
