"""The patterns of the lowest bit over 16 words."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from randcheck.maths.walsh import least_fair_xor
from randcheck.suites.generator.serial import low_bit_patterns
from tests.suites.generator.engine.tools import fault, gather, judge, sound

NAME = "low_bit_patterns"


def plain_counts(data, plane):
    bits = data[:: plane.step] & 1
    bits = bits[plane.skipped :][: (len(bits) - plane.skipped) // 16 * 16]
    return np.bincount(bits.reshape(-1, 16) @ (1 << np.arange(16)), minlength=1 << 16)


@pytest.mark.parametrize("size", [2**32, 2**64, 2**31])
def test_its_counts_agree_with_plain_indexing(size):
    values = sound(1 << 14, size)
    data = values.astype(np.uint8) if size == 2**31 else values.view(np.uint8)
    tally = gather(NAME, values, size, block=1 << 12)
    tally.settle()
    for plane, table in tally.tables.items():
        assert np.array_equal(table.counts(), plain_counts(data, plane))


@given(st.lists(st.integers(0, 2**64 - 1), max_size=40))
def test_even_bits_are_kept_in_order(words):
    halves = np.empty(len(words), np.uint32)
    low_bit_patterns.keep_even_bits(np.array(words, np.uint64), halves)
    assert halves.tolist() == [int(f"{word:064b}"[1::2], 2) for word in words]


def test_slid_counts_agree_with_shifted_keys():
    keys = sound(5000, 1 << 16)
    shifted = np.concatenate([keys >> shift & 0xFFF for shift in (0, 2, 4)])
    found = low_bit_patterns.slid(np.bincount(keys, minlength=1 << 16))
    assert np.array_equal(found, np.bincount(shifted, minlength=1 << 12))


def test_the_least_fair_xor_agrees_with_a_direct_count():
    keys = sound(4000, 256)
    keys[::3] &= 0b11110110
    shares = [np.mean(np.bitwise_count(keys & mask) & 1) for mask in range(256)]
    mask, share, p_value = least_fair_xor(np.bincount(keys, minlength=256))
    assert mask == 1 + np.argmax(np.abs(np.array(shares[1:]) - 0.5))
    assert share == pytest.approx(shares[mask])
    assert stats.binomtest(round(4000 * share), 4000).pvalue < p_value < 1e-50


@pytest.mark.parametrize("first", [0, 8])
def test_a_rut_in_one_of_a_thousand_buffers_is_named(first):
    values = sound(1 << 24)
    values[first : first - 16].reshape(-1, 16)[::1000] &= 0xFFFFFFFE
    found = fault(NAME, values)
    assert "the lowest bits of 16 successive 32-bit words" in found
    assert "0000000000000000 came 1,0" in found


def test_a_relation_that_holds_at_one_place_in_the_buffer_is_named():
    values = sound(1 << 22)
    rows = values.view(np.uint8).reshape(-1, 16)[::50]
    rows[:, 12] = rows[:, 12] & 0xFE | (rows[:, 0] ^ rows[:, 5]) & 1
    assert "16 successive bytes, the XOR of places 1, 6, 13 is 1 in 4" in fault(NAME, values)


def test_what_waits_to_be_counted_travels_with_the_tally():
    tally = pickle.loads(pickle.dumps(gather(NAME, sound(1 << 12))))
    assert tally.tables[low_bit_patterns.Plane(4)].total == (1 << 12) // 16


def test_too_little_data_is_skipped():
    assert judge(NAME, sound(1 << 16)).short


def test_it_keeps_its_error_rate():
    p_values = np.array([judge(NAME, sound(1 << 21, 2**64, seed)).p_value for seed in range(60)])
    assert np.sum(p_values <= 0.2) <= stats.binom.isf(1e-3, 60, 0.2)
