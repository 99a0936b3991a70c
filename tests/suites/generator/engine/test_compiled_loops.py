"""The battery's shared compiled loops against slow, obvious twins."""

from itertools import accumulate, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from randcheck.maths.phasors import phasors, resultant_tail
from randcheck.suites.generator.engine import samples as sampling
from randcheck.suites.generator.engine.bits import pack, spread
from randcheck.suites.generator.engine.block import Block, exact_bits
from randcheck.suites.generator.engine.packing import Packing
from randcheck.suites.generator.engine.samples import Samples, radix_sort
from tests.suites.generator.engine.tools import sound

words = st.lists(st.integers(0, 2**64 - 1), max_size=200)
fields = st.integers(1, 64).flatmap(lambda w: st.tuples(st.just(w), st.integers(0, 64 - w)))


@given(words, fields)
def test_pack_lays_fields_end_to_end(values, field):
    width, shift = field
    joined = sum((v >> shift) % 2**width << (i * width) for i, v in enumerate(values))
    expected = [(joined >> 64 * i) % 2**64 for i in range(len(values) * width // 64)]
    assert pack(np.array(values, np.uint64), width, shift).tolist() == expected


@given(words, fields, st.integers(1, 3), st.integers(0, 9))
def test_keys_join_fields_of_every_stride_th_word(values, field, stride, start):
    width, shift = field
    per = 64 // width
    taken = [(v >> shift) % 2**width for i, v in enumerate(values, start) if i % stride == 0]
    expected = [
        sum(f << width * (per - 1 - j) for j, f in enumerate(taken[i * per : (i + 1) * per]))
        for i in range(len(taken) // per)
    ]
    block = Block(np.array(values, np.uint64), 2**64, start)
    packing = Packing(64, shift, width, per, stride)
    assert packing.keys(packing.words(block)).tolist() == expected


@given(st.integers(3, 2**64 - 1), st.data())
def test_spread_keeps_each_value_within_its_own_interval(size, data):
    values = [0, size - 1, *data.draw(st.lists(st.integers(0, size - 1), max_size=20))]
    bits = exact_bits(size)
    for x, y in zip(
        values, spread(np.array(values, np.uint64), size, bits, 7).tolist(), strict=True
    ):
        assert (x << bits) // size - 1 <= y <= ((x + 1) << bits) // size
        assert y < 2**bits


@pytest.mark.parametrize("size", [3, 6, 10, 1000])
def test_spread_gives_uniform_bits_where_plain_scaling_does_not(size):
    values, bits = sound(1 << 20, size), exact_bits(size)
    assert stats.chisquare(np.bincount(spread(values, size, bits, 0))).pvalue > 1e-4
    assert stats.chisquare(np.bincount((values << bits) // size)).pvalue < 1e-12


def test_spread_does_not_depend_on_where_blocks_are_cut():
    values = sound(1000, 6)
    assert spread(values[300:], 6, 2, 300).tolist() == spread(values, 6, 2, 0)[300:].tolist()


@pytest.mark.parametrize("bits", [32, 64])
def test_radix_sort_agrees_with_numpy(bits):
    rows = sound(3000, 2**bits).reshape(3, -1)
    expected = np.sort(rows)
    radix_sort(rows)
    assert np.array_equal(rows, expected)


@given(st.lists(st.integers(1, 900), min_size=1, max_size=6))
def test_samples_use_each_key_once_however_blocks_are_cut(lengths):
    values = sound(sum(lengths) + 300)
    samples = Samples(Packing(32, 0, 32, 1), 300, lambda rows, bits: rows.ravel().tolist())
    for part in np.split(values, np.cumsum(lengths)):
        samples.add(Block(part, 2**32))
    used = [key for summary in samples.summaries() for key in summary]
    assert used == values[: len(values) // 300 * 300].tolist()


@given(st.lists(st.integers(1, 90), min_size=1, max_size=80))
def test_samples_with_a_stride_use_each_of_its_words_once(lengths):
    values = sound(sum(lengths) + 900)
    samples = Samples(Packing(32, 0, 32, 1, 3), 300, lambda rows, bits: rows.ravel().tolist())
    for start, end in pairwise([0, *accumulate(lengths), len(values)]):
        samples.add(Block(values[start:end], 2**32, start))
    used = [key for summary in samples.summaries() for key in summary]
    assert used == values[::3][: len(values[::3]) // 300 * 300].tolist()


def test_large_samples_are_gathered_together_at_first_and_later_in_turns(monkeypatch):
    monkeypatch.setattr(sampling, "_ROUND", 100)
    every = [Samples(Packing(32, 0, 32, 1), 20, lambda rows, _: int(rows[0, 0])) for _ in range(2)]
    rest = -1
    for start in range(0, 1000, 10):
        if start > rest:
            block = Block(np.arange(start, start + 10, dtype=np.uint32), 2**32, start)
            rest = sampling.add_to_large(every, block)
    assert [samples.summaries() for samples in every] == [[0, 400, 900], [0, 420, 920]]


def test_resultant_bound_is_above_simulated_walks():
    lengths = np.abs(phasors(sound(96 * 50_000), 32).reshape(-1, 96).sum(axis=1))
    for length in (15, 20, 25):
        share = np.mean(lengths >= length)
        assert share <= resultant_tail(length, 96) <= 20 * share
