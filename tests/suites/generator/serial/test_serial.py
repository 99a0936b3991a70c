import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.serial import bit_pairs, gaps, hamming, repeats, replays, runs
from randcheck.suites.generator.serial.autocorrelation import SEGMENT
from tests.suites.generator.engine.tools import fault, gather, sound


def test_autocorrelation_agrees_with_direct_products():
    values = sound(3 * SEGMENT)
    rows = ((values >> 16) - 32767.5).reshape(3, -1)
    direct = [np.mean(rows * np.roll(rows, lag, axis=1)) * 12 / (2**32 - 1) for lag in (1, 2, 2047)]
    assert gather("autocorrelation", values).correlations()[[0, 1, -1]] == pytest.approx(direct)


def test_correlation_at_a_long_lag_is_placed():
    values = sound(1 << 18)
    values[777::20] = values[:-777:20]
    assert "777 apart" in fault("autocorrelation", values)


def test_tuple_counts_agree_with_a_counter():
    values = sound(999)
    tables = gather("tuples", values).tables
    (counts,) = (c for packing, c in tables.items() if packing.per == 3)
    triples = Counter(a << 10 | b << 5 | c for a, b, c in (values >> 27).reshape(-1, 3).tolist())
    assert {key: count for key, count in enumerate(counts) if count} == triples


@pytest.mark.parametrize(("bit", "end"), [(0, "lowest"), (31, "top")])
@pytest.mark.parametrize("count", [1 << 12, 1 << 20])
def test_a_relation_among_three_neighbours_fails_at_either_end(bit, end, count):
    values = sound(count)
    values[2::4] ^= (values[0::4] ^ values[1::4] ^ values[2::4]) & 1 << bit
    assert f"of the {end}" in fault("tuples", values)


def test_a_die_that_avoids_doubles_fails():
    steps = sound(1 << 16, 6)
    steps[::5] = 1 + sound(len(steps[::5]), 5, seed=1)
    assert "runs of 2 outputs" in fault("value_tuples", np.cumsum(steps, dtype=np.uint32) % 6, 6)


def test_bit_pair_counts_agree_with_direct_comparison():
    values = sound(64 * 40, 2**64)
    tally = gather("bit_pairs", values)
    rows = values.reshape(64, 40)
    for index, lag in enumerate(bit_pairs.LAGS):
        direct = ((rows[:, : 40 - lag] >> 63 ^ rows[:, lag:] >> 5) & 1).sum()
        assert (tally.differences[index, 63, 5], tally.compared[index]) == (direct, 64 * (40 - lag))


def test_a_bit_that_leaks_into_a_later_output_is_named():
    values = sound(1 << 18)
    values[3::16] = values[3::16] & ~np.uint32(1 << 20) | (values[0::16] >> 9 & 1) << 20
    assert "bit 9 equals bit 20 of the output 3 places later" in fault("bit_pairs", values)


def test_run_lengths_and_their_law_agree_with_enumeration():
    counts = np.zeros(runs.LONGEST + 1, np.int64)
    for start in itertools.product(range(3), repeat=4):
        runs.count_runs(np.array([*start, 0, 0, 0, 0], np.uint16)[: runs.LONGEST], counts)
    assert counts / 81 == pytest.approx(runs.length_law(3))


def test_sorted_stretches_fail_the_runs_test():
    values = sound(1 << 16)
    values.reshape(-1, 64)[:, :6].sort()
    assert "lengths of" in fault("runs", values)


def test_waits_agree_with_a_direct_count_across_blocks():
    values = sound(20_000)
    visits = [-1, *np.flatnonzero(values < 2**28)]
    direct = np.bincount(np.diff(visits) - 1, minlength=257)
    assert np.array_equal(gather("gaps", values, block=50).counts, direct)


def test_visits_that_never_come_twice_running_fail():
    values = sound(1 << 17)
    values[1:][(values[:-1] < 2**28) & (values[1:] < 2**28)] |= 1 << 30
    assert "0 came 0 times" in fault("gaps", values)


def test_halfword_gaps_agree_with_a_dictionary():
    halves = sound(1 << 15).view(np.uint16)
    returns, last, direct = gaps.Returns(""), {}, Counter()
    for part in np.split(halves.view(np.uint64), 4):
        returns.add(part)
    for now, value in enumerate(halves.tolist()):
        gap = now - last.get(value, -gaps.FAR)
        direct[gap if gap < 2048 else 2032 + min(gap, gaps.FAR) // 128] += 1
        last[value] = now
    assert {cell: count for cell, count in enumerate(returns.counts) if count} == direct


def test_a_rare_copy_at_one_distance_fails_the_halfword_gaps():
    halves = sound(1 << 20).view(np.uint16)
    halves[1000::10_000] = halves[:-1000:10_000]
    assert "1,000 came" in fault("halfword_gaps", halves.view(np.uint32))


def test_weight_contrasts_agree_with_direct_products():
    values = sound(500)
    excess = np.array([2 * v.bit_count() - 32 for v in values.tolist()])
    signs = np.concatenate([np.ones(13), np.where(excess < 0, -1, 1)])
    tally = gather("hamming_weights", values)
    tally.settle()
    contrasts = hamming.walsh_hadamard(tally.sums[32][0].astype(float))
    assert contrasts[0] == excess.sum()
    assert contrasts[0b101] == (excess * signs[12:-1] * signs[10:-3]).sum()


def test_the_weights_of_bytes_are_summed_apart_at_even_and_odd_places():
    values = sound(500)
    excess = 2 * np.bitwise_count(values.view(np.uint8)).astype(int) - 8
    products = excess * np.where(np.append([1, 1], excess[:-2]) < 0, -1, 1)
    tally = gather("hamming_weights", values)
    tally.settle()
    contrasts = [hamming.walsh_hadamard(row.astype(float))[0b10] for row in tally.sums[8]]
    assert contrasts == [products[0::2].sum(), products[1::2].sum()]


def test_sums_of_weights_are_exact_beyond_32_bits():
    ones = np.full(1 << 17, 2**64 - 1, np.uint64)
    tally = gather("hamming_weights", ones)
    for _ in range(299):
        tally.update(Block(ones, 2**64))
    tally.settle()
    assert tally.sums[64][0, 0] == 300 * 64 * len(ones) > 2**31


def test_weights_that_follow_two_earlier_ones_fail():
    values = sound(1 << 16)
    heavy = np.bitwise_count(values) >= 16
    flip = np.flatnonzero(heavy[5::8] != (heavy[0::8] ^ heavy[3::8])) * 8 + 5
    values[flip] = ~values[flip]
    assert "blocks 2, 5 before" in fault("hamming_weights", values)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(1, 700)), min_size=1, max_size=8))
def test_matches_agree_with_groupby(stretches):
    parts = [np.full(n, v) if v else np.arange(10, 10 + n) for v, n in stretches]
    values = np.concatenate(parts).astype(np.uint32)
    lengths = [len(list(group)) for _, group in itertools.groupby(values.tolist())]
    total, longest, _ = repeats.count_matches(values, values[1:])
    assert (total, longest) == (len(values) - len(lengths), max(lengths) - 1)


@given(st.lists(st.integers(0, 40), min_size=2, max_size=12), st.integers(0, 200))
def test_a_match_at_either_lag_is_never_missed(small, before):
    values = np.array([*range(100, 100 + before), *small], np.uint32)
    expected = any((values[lag:] == values[:-lag]).any() for lag in (1, 2))
    assert repeats.any_matches(values) == expected


def test_a_rare_repeated_word_and_a_stuck_run_are_named():
    values = sound(1 << 20)
    values[1::100_000] = values[::100_000]
    assert "equal the one before 11 times" in fault("repeated_words", values)
    values = sound(1 << 20)
    values[700_000:700_005] = 123456789
    assert "5 outputs in a row are the same, up to output 700,005" in fault(
        "repeated_words", values
    )


@pytest.mark.parametrize("distance", [2000, 600_000])
@pytest.mark.parametrize("size", [2**32, 2**31 - 1, 2**53, 256, 1000])
def test_a_replayed_block_is_placed(distance, size):
    values = sound(1 << 20, size)
    values[distance : distance + 2000] = values[:2000]
    assert f"comes again {distance:,} outputs later" in fault("repeated_stretches", values, size)


@pytest.mark.parametrize(("near", "far", "sign"), [(24, 55, 1), (273, 607, 1), (37, 100, -1)])
def test_lags_are_found_in_a_truncated_lagged_generator(near, far, sign):
    state = sound(far, 2**64).tolist()
    for _ in range(4096):
        state.append((state[-far] + sign * state[-near]) % 2**64)
    values = (np.array(state[far:], np.uint64) >> 48).astype(np.uint32)
    finding = fault("lagged_sums", values, 2**16)
    assert f"x[n-{near}]" in finding
    assert f"x[n-{far}]" in finding


@given(st.sets(st.integers(0, 14), max_size=8), st.integers(0, 63))
def test_sparse_anchors_agree_with_a_plain_search(groups, offset):
    words = sound(1000) | np.uint32(0x100)
    words[[64 * group + offset for group in groups]] = 0xABCDE049
    places = np.empty(100, np.int64)
    found = replays.find_sparse_anchors(words, places)
    assert np.array_equal(places[:found], 4 * np.flatnonzero(words & 0x1FF == 0x49))
