import subprocess
import sys

import numba
import psutil
import pytest

import randcheck
from randcheck.harness import catalog, registry
from randcheck.suites.generator.engine import rehearsal
from tests.suites.generator.engine.tools import gather, sound


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The rehearsals that begin, on what seems a fresh machine."""
    catalog.load("generator")  # its kernels keep the usual cache
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "reload_config", lambda: None)
    processes, start = [], rehearsal._start

    def watched(*arguments):
        processes.append(start(*arguments))
        return processes[-1]

    monkeypatch.setattr(rehearsal, "_start", watched)
    return processes


def check(jobs):
    return randcheck.check_generator(sound(1 << 13), suite=["bits"], jobs=jobs)


def test_it_saves_the_kernel_that_the_check_would_compile(started, tmp_path):
    tests = [test for test in registry.tests("generator") if test.name == "bit_frequency"]
    with rehearsal.rehearsing(tests, gather("runs", sound(100)).setting, cores=2):
        assert started[0].wait() == 0
    program = (
        "import numpy; from randcheck.suites.generator.uniformity.bit_frequency import count_bits; "
        "count_bits(numpy.zeros(1, 'u8'), numpy.zeros((1, 8), 'u8')); "
        "assert count_bits.stats.cache_hits"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(("size", "raw"), [(2**32, True), (2**64, False), (6, False)])
def test_every_test_can_be_rehearsed(size, raw, monkeypatch):
    catalog.load("generator")
    fed, feed = set(), rehearsal.Feeder.feed
    monkeypatch.setattr(
        rehearsal.Feeder, "feed", lambda *call: fed.add(type(call[1][0])) or feed(*call)
    )
    tests = [test for test in registry.tests("generator") if registry.is_built_in(test)]
    rehearsal.rehearse([test.name for test in tests], size, raw, 1 << 13)
    assert fed >= {test.gather for test in tests if test.gather and not test.gather.once}


def test_only_the_first_run_with_a_spare_core_has_one_and_it_ends_with_the_check(started):
    check(jobs=1)
    assert not started
    check(jobs=2)
    check(jobs=2)
    assert len(started) == 1
    assert not psutil.pid_exists(started[0].pid)


def test_a_check_goes_on_if_it_cannot_start(started, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert check(jobs=2).verdict == "pass"
