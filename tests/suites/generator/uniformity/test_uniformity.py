import itertools
import math

import numpy as np
import pytest
from scipy import stats

from randcheck.suites.generator.uniformity.bit_frequency import STRETCH
from randcheck.suites.generator.uniformity.collisions import collide, expected_collisions
from randcheck.suites.generator.uniformity.groups import maximum_law, sum_law
from tests.suites.generator.engine.tools import fault, gather, judge, sound


@pytest.mark.parametrize("bits", [5, 31, 32, 53, 64])
def test_bit_counts_agree_with_counting_by_hand(bits):
    values = sound(1000, 2**bits)
    ones, total = gather("bit_frequency", values, 2**bits).totals(bits)
    assert ones.tolist() == [sum(v >> bit & 1 for v in values.tolist()) for bit in range(bits)]
    assert total == 1000


def test_stretch_extremes_agree_with_counting_by_hand():
    values = sound(3 * STRETCH + 10, 2**64)
    tally = gather("bit_frequency", values)
    counts = (values[:-10].reshape(3, -1, 1) >> np.arange(64, dtype=np.uint64) & 1).sum(axis=1)
    assert (
        tally.by_bit(tally.least, 64)[0].tolist(),
        tally.by_bit(tally.most, 64)[0].tolist(),
    ) == (
        counts.min(axis=0).tolist(),
        counts.max(axis=0).tolist(),
    )


def test_a_slightly_biased_bit_is_named():
    values = sound(1 << 20, 2**64)
    values[::50] |= np.uint64(1 << 63)
    assert "bit 63 is 1 in 5" in fault("bit_frequency", values)


def test_a_bit_that_sticks_for_a_while_is_named():
    values = sound(1 << 20)
    values[5000:6000] |= 1 << 21
    assert "bit 21 sticks" in fault("bit_frequency", values)


@pytest.mark.parametrize(
    ("values", "fields", "advice"),
    [
        (sound(5000, 2**31), {}, "--bits 31"),
        (sound(5000, 2**15), {"raw": True}, "--format u32 --bits 15"),
        (sound(5000, 2**15).astype("<u2").view("<u4"), {"raw": True}, "--format u16 --bits 15"),
        (sound(5000, 2**63).view("<u4"), {"raw": True}, "--format u64 --bits 63"),
        (sound(5000, 6) + 1, {}, "--range 1..6"),
    ],
)
def test_unused_high_bits_get_the_flag_that_declares_them(values, fields, advice):
    assert advice in fault("unused_bits", values, assumed_range=True, **fields)


def test_halfword_counts_agree_with_numpy_and_a_rare_byte_is_named():
    data = sound(1 << 18).view(np.uint8)
    counts = gather("byte_frequency", data.view(np.uint32)).table.counts()
    assert np.array_equal(counts, np.bincount(data.view(np.uint16), minlength=1 << 16))
    lost = np.flatnonzero(data == 0x0A)[::4]
    data[lost] = sound(len(lost), 256, seed=1)
    assert "0x0A came" in fault("byte_frequency", data.view(np.uint32))


def test_counts_that_are_too_even_fail():
    halves = np.random.default_rng(0).permutation(np.arange(1 << 20).astype(np.uint16))
    assert "too evenly" in fault("halfword_frequency", halves.view(np.uint32))


def test_a_fault_in_the_middle_of_the_word_is_placed():
    values = sound(1 << 16, 2**64)
    values ^= (values >> 30 ^ values >> 29 ^ values >> 28 & 1) << 63 >> 33
    assert "bits 19 to 31 of outputs" in fault("window_frequency", values)


def test_cdf_statistics_are_just_under_scipys_continuous_ones():
    values = sound(1 << 18)
    uniforms = np.sort(values / 2**32)
    distance = judge("kolmogorov_smirnov", values).numbers["distance"]
    assert 0.9 < distance / stats.kstest(uniforms, "uniform").statistic <= 1
    weights = 2 * np.arange(len(values)) + 1
    exact = -len(values) - np.mean(weights * np.log(uniforms * (1 - uniforms[::-1])))
    assert judge("anderson_darling", values).numbers["statistic"] == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("name", ["kolmogorov_smirnov", "anderson_darling"])
def test_a_bent_cdf_fails(name):
    values = ((sound(1 << 18) / 2**32) ** 1.03 * 2**32).astype(np.uint32)
    assert "of outputs lie in the lowest" in fault(name, values)


def test_laws_of_sums_and_maxima_agree_with_enumeration():
    groups = np.array(list(itertools.product(range(4), repeat=4)))
    assert np.allclose(sum_law(4, 4), np.bincount(groups.sum(axis=1)) / 256)
    assert np.allclose(maximum_law(4, 4), np.bincount(groups.max(axis=1)) / 256)


@pytest.mark.parametrize("name", ["normal_sums", "maximum_of_t"])
def test_outputs_that_are_high_together_fail(name):
    values = sound(1 << 18)
    values[1::8] = values[1::8] & 0x7FFFFFFF | values[0::8] & 0x80000000
    assert "of 4 successive outputs" in fault(name, values)


def test_collision_count_and_mean_agree_with_enumeration():
    throws = np.array(list(itertools.product(range(4), repeat=5)), np.uint32)
    by_hand = sum(5 - len(set(row)) for row in throws.tolist())
    found = collide(throws, 2)
    assert (found.collisions, found.expected) == (by_hand, pytest.approx(by_hand))
    assert expected_collisions(2**22, 2**64) == pytest.approx(math.comb(2**22, 2) / 2**64)


def test_outputs_that_never_repeat_or_favour_one_value_fail():
    distinct = np.random.default_rng(0).choice(2**32, 1 << 20, replace=False).astype(np.uint32)
    assert "repeat 0 times" in fault("collisions", distinct)
    values = sound(1 << 20)
    values[::100_000] = 0xDEADBEEF
    assert "0xDEADBEEF came 11 times" in fault("collisions", values)


def test_a_loaded_die_is_named_by_its_own_faces():
    values = sound(1 << 18, 6)
    values[::100] = 5
    assert "6 came" in fault("value_frequency", values, 6, low=1)
    assert np.array_equal(gather("value_frequency", values, 6).singles, np.bincount(values))


def test_a_biased_last_digit_fails():
    values = sound(1 << 16, 10**9)
    values[::20] = values[::20] // 10 * 10
    assert "modulo" in fault("value_frequency", values, 10**9)


def test_halfword_counts_are_exact_when_one_value_floods_a_block():
    values = sound(1 << 12)
    values[:300] = 7
    expected = np.bincount(values.view(np.uint16), minlength=1 << 16)
    assert np.array_equal(gather("halfword_frequency", values).table.counts(), expected)


def test_the_commonest_value_has_scipys_binomial_tail_for_each_face():
    values = sound(600, 6)
    values[:60] = 2
    most = int(np.bincount(values).max())
    expected = 6 * stats.binom.sf(most - 1, 600, 1 / 6)
    assert judge("common_value", values, 6).p_value == pytest.approx(expected)


def test_a_value_that_comes_three_times_among_64_bit_words_is_named():
    values = sound(1000, 2**64)
    values[[5, 300, 900]] = 2**64 - 1
    assert "are 0xFFFFFFFFFFFFFFFF: in 1,000 it came 3 times" in fault("common_value", values)
