"""On a fresh machine, a second process compiles about half of the kernels that the tests need.

It runs the tests on made-up outputs of the stream's type. The check begins with the costliest
tally and the rehearsal with the cheapest, so each finds its second half in the cache.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from randcheck.harness import catalog, garbage, registry
from randcheck.harness.contracts.generator import Generator, Stream, Values
from randcheck.harness.options.generator import GeneratorOptions
from randcheck.harness.registry import Test
from randcheck.maths.kernel_cache import claim_first_run
from randcheck.suites.generator.engine.feeder import Feeder
from randcheck.suites.generator.engine.schedule import FIRST_CHECKPOINT
from randcheck.suites.generator.engine.tally import Setting, tallies_for

_START = (
    "import json, sys; sys.path, call = json.loads(sys.argv[1]); "
    f"from {__name__} import rehearse; rehearse(*call)"
)


@contextmanager
def rehearsing(tests: list[Test], setting: Setting, cores: int) -> Iterator[None]:
    """It only saves time, so nothing is heard of it, even if it cannot start."""
    is_python = sys.executable and not getattr(sys, "frozen", False)
    with ExitStack() as stack:
        if cores > 1 and is_python and claim_first_run():
            with suppress(OSError):
                stack.callback(stack.enter_context(_start(tests, setting)).kill)
        yield


def _start(tests: list[Test], setting: Setting) -> subprocess.Popen[bytes]:
    names = [test.name for test in tests if registry.is_built_in(test)]
    call = [names, setting.stream.size, setting.stream.raw, setting.planned]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START, json.dumps([sys.path, call], default=str)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )


def rehearse(names: list[str], size: int, raw: bool, planned: int) -> None:
    garbage.collect_seldom()
    catalog.import_all("suites.generator")  # and no plugin
    rng = np.random.default_rng(0)

    def read(count: int) -> Values:
        return rng.integers(size, size=count, dtype=np.uint32 if size <= 1 << 32 else np.uint64)

    stream, options = Stream(read, size, raw=raw), GeneratorOptions()
    setting = Setting(Generator(lambda _: stream, seeded=False), stream, options, planned)
    tallies = tallies_for([t for t in registry.tests("generator") if t.name in names], setting)
    for tally in sorted(dict.fromkeys(tallies.values()), key=lambda each: -each.cost)[::-1]:
        if not tally.once:
            Feeder(stream, threads=1).feed([tally], FIRST_CHECKPOINT)
            for test in [test for test in tallies if tallies[test] is tally]:
                test.judge(tally, options.alpha)
