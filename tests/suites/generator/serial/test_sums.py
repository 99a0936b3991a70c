"""Searches for an output that is a sum of earlier ones: rotated, modulo 3, or with a counter."""

from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from randcheck.suites.generator.engine import overlaps
from randcheck.suites.generator.serial import remainders, rotated_sums
from randcheck.suites.generator.serial.rotated_sums import Search
from tests.suites.generator.engine.tools import fault, gather, judge, sound


def rotated(word, turn, width=32):
    return (word << turn | word >> width - turn) % 2**width


def recurrence(step, count, width=32):
    values = sound(300, 2**width).tolist()
    for n in range(count):
        values.append(step(values, n) % 2**width)
    return np.array(values, np.uint32)


@pytest.mark.parametrize("terms", [2, 3])
def test_the_search_agrees_with_trying_every_relation(terms):
    words = sound(34, 2**16).astype(np.uint16)
    coded = [(word ^ word << 1) % 2**16 for word in words.tolist()]

    def ones(relation):
        residuals = coded[2:]
        for term in relation:
            earlier = (rotated(word, term % 16, 16) for word in coded[1 - term // 16 :])
            residuals = [a ^ b for a, b in zip(residuals, earlier, strict=False)]
        return sum(residual.bit_count() for residual in residuals)

    every = [ones(relation) for relation in combinations(range(32), terms)]
    best, found, tried = rotated_sums.closest(words, Search(terms, 32, 32, 8, 0))
    assert (ones(best), tried) == (found, len(every))
    assert abs(found - 256) == max(abs(count - 256) for count in every)


def test_a_buffer_with_an_accumulator_fails():
    values = recurrence(lambda x, _: rotated(x[-1], 7) + x[-200], 4000)
    assert "x[n-1] rotated by 7 and x[n-200] rotated by 0" in fault("rotated_sums", values)


@pytest.fixture
def all_due(monkeypatch):
    searches = tuple(search._replace(due=0) for search in rotated_sums.SEARCHES)
    monkeypatch.setattr(rotated_sums, "SEARCHES", searches)


def test_a_sum_of_three_fails_once_its_search_is_due(request):
    values = recurrence(
        lambda x, _: rotated(x[-1], 5) + rotated(x[-2], 14) + rotated(x[-4], 9), 9000
    )
    assert judge("rotated_sums", values).p_value > 1e-3
    request.getfixturevalue("all_due")
    assert "x[n-2] rotated by 14 and x[n-4] rotated by 9" in fault("rotated_sums", values)


def test_a_hashed_counter_of_16_bits_does_not_hide_a_sum(all_due):
    table = sound(1 << 16, 2**16, seed=5).tolist()

    def step(x, n):
        return rotated(x[-1], 5, 16) + rotated(x[-3], 2, 16) + table[n % 2**16]

    assert "65,536 apart" in fault("rotated_sums", recurrence(step, 200_000, 16), 2**16)


def test_a_counter_does_not_hide_a_lagged_sum():
    values = recurrence(lambda x, _: x[-24] - x[-155], 4000)
    values += np.arange(len(values), dtype=np.uint32) * np.uint32(0x9E3779B9)
    assert fault("lagged_sums", values).startswith(
        "the steps between outputs follow x[n] = x[n-24]"
    )


@given(st.sampled_from([(2, 20), (3, 10), (8, 7), (17, 4), (16, 1)]), st.integers(0, 90))
def test_overlapping_keys_are_each_run_as_a_number(shape, count):
    base, length = shape
    digits = sound(count, base)
    with mock.patch.object(overlaps, "_CHUNK", 32):
        keys = overlaps.overlapping_keys(digits, base, length)
    runs = (digits[start : start + length] for start in range(count - length + 1))
    assert keys.tolist() == [int("".join(np.base_repr(d, base) for d in run), base) for run in runs]


@pytest.mark.parametrize("table", remainders.TABLES)
def test_resultants_agree_with_direct_sums(table):
    values, m = sound(3000), table.modulus
    digits = (values.view(f"u{table.bits // 8}") % m).astype(int)
    runs = sliding_window_view(digits, table.length)
    newest = np.exp(2j * np.pi / m * (m // 2) * runs[:, -1]) - 2.0**-table.bits
    earlier = np.exp(2j * np.pi / m * (runs[:, 0] + 2 * runs[:, -3]))
    lengths = remainders.resultants(gather("remainders", values).tables[table].counts(), table)
    index = (m ** (table.length - 2) + 2 * m) * (m // 2) + m // 2 - 1
    assert lengths[index] == pytest.approx(abs((newest * earlier).sum()))


def test_a_sum_of_rotated_words_fails_modulo_3():
    def step(x, _):
        return rotated(x[-2], 3, 16) + rotated(x[-5], 8, 16) + rotated(x[-7], 5, 16)

    found = fault("remainders", recurrence(step, 20_000, 16), 2**16)
    assert found.startswith("among 16-bit words, x[n] + x[n-2] - x[n-5] + x[n-7] favours")


def test_a_sum_of_rotated_64_bit_words_fails_modulo_5():
    x = sound(3, 2**64).tolist()
    for _ in range(8000):
        x.append((rotated(x[-1], 13, 64) + rotated(x[-3], 22, 64)) % 2**64)
    found = fault("remainders", np.array(x, np.uint64))
    # The rotations multiply by 2^13 and 2^22, which are 2 and -1 modulo 5.
    assert found.startswith("among 64-bit words, x[n] - 2 x[n-1] + x[n-3] favours some remainders")


def test_bytes_whose_weights_follow_earlier_ones_fail():
    data = sound(1 << 16).view(np.uint8)
    light = np.bitwise_count(data) < 4
    flip = np.flatnonzero(light[7::16] != (light[0::16] ^ light[3::16])) * 16 + 7
    data[flip] = ~data[flip]
    found = fault("hamming_weights", data.view("u4"))
    assert "in 8 bits at an odd place depends on that in the blocks 4, 7" in found


@pytest.mark.parametrize("name", ["rotated_sums", "remainders"])
def test_each_keeps_its_error_rate(name):
    outcomes = [judge(name, sound(4096, 2**64, seed)) for seed in range(200)]
    assert sum(outcome.p_value <= 0.1 for outcome in outcomes) <= stats.binom.isf(1e-4, 200, 0.1)
