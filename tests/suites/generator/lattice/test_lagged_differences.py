"""Differences at the periods of short shift registers."""

from math import comb

import numpy as np
import pytest
from scipy import stats

from tests.suites.generator.engine.tools import fault, gather, judge, lcg, sound

NAME = "lagged_differences"


def multiplicative(lags, bits, shown, count):
    state = (sound(lags[0], 2**bits) | 1).tolist()
    for _ in range(count):
        state.append(state[-lags[0]] * state[-lags[1]] % 2**bits)
    return np.array([x >> bits - shown for x in state[lags[0] :]], np.uint32)


@pytest.mark.parametrize("block", [1000, 1 << 18])
def test_its_differences_agree_with_the_binomial_formula(block):
    values = sound(20_000)
    tally = gather(NAME, values, block=block)
    wanted = tally.widest()
    assert (2 * 31 * 32, 8) in wanted
    for (stride, order), row in zip(wanted, tally.rows(wanted, values.dtype), strict=True):
        terms = [(-1) ** (order - k) * comb(order, k) for k in range(order + 1)]
        for start in (0, 95):
            total = sum(c * int(values[start + k * stride]) for k, c in enumerate(terms))
            assert row[start] == total % 2**32


@pytest.mark.parametrize(("lags", "bits", "shown"), [((7, 3), 64, 32), ((10, 7), 32, 16)])
def test_the_top_half_of_a_multiplicative_generator_fails(lags, bits, shown):
    found = fault(NAME, multiplicative(lags, bits, shown, 1 << 18), 2**shown)
    assert found.endswith("as in a short shift register or Fibonacci generator")


def test_it_fails_as_raw_bytes_with_each_table_given_out_backwards():
    tables = multiplicative((7, 3), 32, 16, 7 << 15).astype(np.uint16).reshape(-1, 7)
    assert "Fibonacci" in fault(NAME, tables[:, ::-1].ravel().view(np.uint32), raw=True)


def test_an_lcg_is_not_called_a_fibonacci_generator():
    assert "Fibonacci" not in fault(NAME, lcg(6364136223846793005, 1, 2**64, 1 << 17, shift=32))


def test_it_is_skipped_where_outputs_are_not_whole_bits_or_too_few():
    assert judge(NAME, sound(5000, 2**31 - 1), 2**31 - 1).settled == "skipped"
    assert judge(NAME, sound(190)).short


def test_it_keeps_its_error_rate():
    outcomes = [judge(NAME, sound(8192, seed=seed), raw=True) for seed in range(300)]
    assert sum(outcome.p_value <= 0.1 for outcome in outcomes) <= stats.binom.isf(1e-3, 300, 0.1)
