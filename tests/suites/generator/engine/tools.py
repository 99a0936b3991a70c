"""Runs one generator test on an array."""

import numpy as np

from randcheck.harness import catalog, registry
from randcheck.harness.contracts.generator import Generator, Stream
from randcheck.harness.options.generator import GeneratorOptions
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting

# About the share of the default alpha that one test has at one checkpoint.
LEVEL = 1e-9


def sound(count, size=2**32, seed=0):
    kind = np.uint32 if size <= 2**32 else np.uint64
    return np.random.default_rng(seed).integers(0, size, count, dtype=kind)


def lcg(a, c, m, count, shift=0, x=12345):
    states = [x := (a * x + c) % m for _ in range(count)]
    return np.array([s >> shift for s in states], np.uint32 if m >> shift <= 2**32 else np.uint64)


def _test(name):
    catalog.load("generator")
    return next(test for test in registry.tests("generator") if test.name == name)


def gather(name, values, size=None, block=1 << 18, **stream_fields):
    size = size or 2 ** (8 * values.itemsize)
    stream = Stream(lambda count: values[:0], size, **stream_fields)
    setting = Setting(Generator(lambda _: stream, False), stream, GeneratorOptions(), len(values))
    tally = _test(name).gather(setting)
    for start in range(0, len(values), block):
        if start > tally.rests_until and not tally.complete:
            tally.admit(Block(values[start : start + block], size, start))
    return tally


def judge(name, values, size=None, **fields):
    return _test(name).judge(gather(name, values, size, **fields), LEVEL)


def fault(name, values, size=None, **fields):
    """The finding of a test that must fail these values, and pass sound ones of the same shape."""
    twin = sound(len(values), size or 2 ** (8 * values.itemsize), seed=99)
    assert judge(name, twin, size, **fields).verdict(LEVEL) == "pass"
    outcome = judge(name, values, size, **fields)
    assert outcome.verdict(LEVEL) == "fail", outcome
    return outcome.fault
