"""Sound streams of several shapes, judged at one look, so that no p-value has slack from others."""

from functools import partial
from unittest import mock

import numpy as np

from benchmarks.null_cases import Case, p_values
from randcheck import check_generator
from randcheck.harness import catalog, registry
from randcheck.harness.contracts.generator import Generator, Stream
from randcheck.harness.options.generator import GeneratorOptions
from randcheck.suites.generator.engine.tally import Setting
from randcheck.suites.generator.seeding.relations import run_battery
from randcheck.suites.generator.serial import near_zeros, parities
from tests.suites.generator.engine.tools import judge
from tests.suites.generator.serial.test_near_zeros import condensed


def battery(size, outputs, seed, raw=False, only=None):
    catalog.load("generator")
    kind = np.uint32 if size <= 2**32 else np.uint64
    values = np.random.default_rng(seed).integers(0, size, outputs, dtype=kind)
    stream = Stream(lambda count: values[:0], size, raw=raw)
    setting = Setting(Generator(lambda _: stream, False), stream, GeneratorOptions(), outputs)
    tests = registry.tests("generator", ["uniformity", "bits", "serial", "lattice", "linearity"])
    tests = [test for test in tests if test.weight and (only is None or test.name in only)]
    return {test.name: s.p_value for test, s in run_battery(values, setting, tests).items()}


def seeding(seed):
    # Runs start far enough apart to share no seed.
    report = check_generator(
        np.random.SFC64, suite="seeding", bytes="16KiB", seed=seed << 20, jobs=1
    )
    return p_values(report)


def long_run(seed):
    """Enough for the searches that wait for more data, for `wide_frequency` and `parities`."""
    return battery(2**32, 5 << 25, seed, raw=True, only=(*_DEEP, *_LONG))


def early_parities(seed):
    with mock.patch.object(parities, "FIRST_DUE", 0):
        return battery(2**32, 1 << 18, seed, raw=True, only=["parities"])


def near_planted_zeros(seed):
    with mock.patch.object(near_zeros, "LEAST_BYTES", 0):
        return {"near_zeros": judge("near_zeros", condensed(seed).view(np.uint32)).p_value}


def pooled(seed):
    """Its p-values have paid for each stream and each look."""
    suites = ["uniformity", "bits", "serial", "linearity"]
    options = {"suite": suites, "bytes": "256KiB", "streams": 8, "seed": seed, "jobs": 1}
    return p_values(check_generator(np.random.SFC64, **options))


_DEEP = (
    *("echoes", "distant_lags", "far_differences", "rotated_sums", "remainders"),
    *("lagged_sums", "hamming_weights", "matrix_rank", "lagged_differences"),
)
_LONG = ("wide_frequency", "parities", "near_zeros", "low_bit_patterns")
_LATE = ("halfword_frequency", "halfword_gaps")  # these need more than the smallest amount

CASES = [
    Case("generator, 2,048 32-bit words", partial(battery, 2**32, 2048), quick_runs=60),
    Case("generator, 4,096 outputs of a prime range", partial(battery, 2**31 - 1, 4096), runs=1000),
    Case("generator, 8,192 throws of a die", partial(battery, 6, 8192), quick_runs=60),
    Case("generator, 2 MiB of 64-bit words", partial(battery, 2**64, 1 << 18, only=_LATE)),
    Case("generator, 4 MiB of raw bytes", partial(battery, 2**32, 1 << 20, raw=True), runs=1000),
    Case("generator, 1 MiB of 16-bit words", partial(battery, 2**16, 1 << 18, only=_DEEP), 1000),
    Case(
        "generator, 1 MiB of raw bytes",
        partial(battery, 2**32, 1 << 18, raw=True, only=_DEEP),
        1000,
    ),
    Case(
        "generator, 16 MiB of raw bytes",
        partial(battery, 2**32, 1 << 22, raw=True, only=["low_bit_patterns"]),
    ),
    Case("generator, 640 MiB of raw bytes", long_run, runs=100),
    Case("generator, early: parities of 1 MiB", early_parities, runs=1000),
    Case("generator, early: 20,000 planted pairs of zeros", near_planted_zeros),
    Case("generator, 8 streams pooled", pooled, runs=400),
    Case("generator, seeding at 16 KiB", seeding, runs=1000),
]
