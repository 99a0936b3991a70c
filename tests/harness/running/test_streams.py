"""One generator split over streams: what pooling shows, and that it matters not where they run."""

import pickle
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import randcheck
from randcheck.harness.running import log, parts
from tests.harness.running.test_campaigns import cluster  # noqa: F401

SUBJECTS = """
import os
import numpy as np

def biased(seed):
    rng = np.random.default_rng(seed)
    return lambda n: rng.integers(2**32, size=n, dtype="u4") | (rng.random(n) < 0.018)

def fragile(seed):
    '''Sound, but it kills its worker at the openings that the file `fatal` lists.'''
    if seed > 1 and os.path.exists("fatal"):
        with open("opened", "a") as opened:
            print(seed, file=opened)
        if len(open("opened").readlines()) in eval(open("fatal").read()):
            os._exit(1)
    return np.random.SFC64(seed).random_raw
"""
KILLS_A_FORK = """
import os, signal
from randcheck.cli import main

def note_worker(fork=os.fork, forked=[]):
    pid = fork()
    forked.append(pid)
    if pid and forked[0] == 0:  # the first fork is the supervisor's
        with open("forks", "a") as forks:
            print(pid, file=forks)
        if len(forked) == 2:
            os.kill(pid, signal.SIGKILL)
    return pid

os.fork = note_worker
main()
"""
BIASED = ("generator", "split:biased", "--suite", "uniformity", "--json", "results.json")
FRAGILE = ("generator", "split:fragile", "--suite", "uniformity", "--json", "results.json")


@pytest.fixture(autouse=True)
def subjects(project):
    project.write("split.py", SUBJECTS)


def test_a_bias_too_small_for_any_stream_shows_in_the_pool_wherever_it_runs(
    cli,
    project,
    cluster,  # noqa: F811
):
    found = []
    for where in (("--jobs", 1), ("--jobs", 2), ("--scheduler", cluster[0])):
        assert cli(*BIASED, "--bytes", "1MiB", "--streams", 16, *where).code == 1
        found.append(project.results())
    assert found[0] == found[1] == found[2]
    failures = [r for r in found[0]["subjects"][0]["results"] if r["verdict"] == "fail"]
    assert all(failure["finding"].startswith("over 16 streams together") for failure in failures)
    assert "bit 0 is 1 in 50." in found[0]["subjects"][0]["cause"]
    for seed in range(16):
        assert cli(*BIASED, "--bytes", "64KiB", "--seed", seed).code == 0


def test_threads_change_nothing_and_the_first_stream_is_the_seeds_own():
    one, two = (
        randcheck.check_generator("numpy.SFC64", bytes="2MiB", streams=3, jobs=jobs).subjects[0]
        for jobs in (1, 2)
    )
    assert one.model_dump(exclude={"timing"}) == two.model_dump(exclude={"timing"})
    alone = randcheck.check_generator("numpy.SFC64", bytes="1MiB").subjects[0]
    assert (one.verdict, one.fingerprint) == ("pass", alone.fingerprint)
    assert [result.test for result in one.results] == [result.test for result in alone.results]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")
def test_forked_workers_change_nothing_and_one_may_be_lost(cli, project):
    run = ("generator", "sfc64", "--suite", "bits", "--bytes", "2MiB", "--streams", "3")
    assert cli(*run, "--jobs", 1, "--json", "results.json").code == 0
    project.write("kills.py", KILLS_A_FORK)
    process = project.start("kills.py", *run, "--jobs", "2", "--json", "forked.json")
    assert process.wait(240) == 0
    assert project.results("forked.json") == project.results()
    forks = Path("forks").read_text().split()
    assert len(forks) == 2
    project.assert_gone(list(map(int, forks)))


def test_a_lost_worker_costs_nothing_and_finished_streams_are_resumed(cli, project):
    run = (*FRAGILE, "--bytes", "384KiB", "--streams", 6)
    assert cli(*run, "--jobs", 1, "--state", "elsewhere").code == 0
    expected = project.results()
    Path("fatal").write_text("[2]")
    assert cli(*run, "--jobs", 2, "--state", "elsewhere").code == 0
    assert project.results() == expected
    Path("opened").unlink()
    Path("fatal").write_text("range(4, 99)")
    assert cli(*run, "--jobs", 2).code == 2
    Path("fatal").write_text("[]")
    Path("opened").unlink()
    resumed = cli(*run, "--jobs", 2, "--resume")
    assert len(Path("opened").read_text().split()) == 2
    assert (resumed.code, project.results()) == (0, expected)
    assert not list(project.folder.parent.glob("cache/**/*.part"))


def test_a_fault_of_one_stream_names_it():
    def stuck_unless_first(seed):
        rng = np.random.default_rng(seed)
        return lambda n: rng.integers(2**32, size=n, dtype=np.uint32) | np.uint32(seed > 1)

    report = randcheck.check_generator(
        stuck_unless_first, bytes="128KiB", streams=2, suite="uniformity", jobs=1
    )
    assert report.subjects[0].cause.startswith("in stream 2, bit 0")


def test_copies_of_one_stream_are_not_pooled_into_a_false_fault():
    report = randcheck.check_generator(
        lambda seed: np.random.PCG64(5).random_raw, bytes="1MiB", streams=8, suite="bits", jobs=1
    )
    assert report.verdict == "inconclusive"
    assert "7 of its streams are copies" in report.subjects[0].cause


def test_dice_are_pooled_without_a_false_fault():
    def die(seed):
        rng = np.random.default_rng(seed)
        return lambda n: rng.integers(1, 7, n)

    options = {"range": "1..6", "suite": ["uniformity", "serial"], "bytes": "2MiB", "jobs": 1}
    assert randcheck.check_generator(die, streams=16, **options).passed


def test_a_source_with_no_seed_is_refused(cli):
    refused = cli("generator", "os.urandom", "--streams", 2)
    assert (refused.code, "leave --streams out" in refused.err) == (2, True)


def test_a_saved_stream_cannot_run_code():
    with pytest.raises(pickle.UnpicklingError):
        parts._decode(zlib.compress(pickle.dumps(Path.touch)))


@given(arrays(st.sampled_from(["i8", "u8", "u4", "f8"]), array_shapes(min_side=0)))
def test_counts_come_back_whole_however_they_were_narrowed(counts):
    back = parts._decode(parts._encode([counts]))[0]
    np.testing.assert_array_equal(back, counts, strict=True)
    assert back.flags.writeable


def test_a_long_run_prints_each_checkpoint_with_the_time_left(cli, monkeypatch):
    run = ("generator", "randu", "--bytes", "128KiB", "--suite", "lattice")
    assert cli(*run).err == ""
    monkeypatch.setattr(log, "QUIET_SECONDS", 0)
    first, second = cli(*run).err.splitlines()
    assert first.startswith("randcheck: randu: 16 KiB examined, failed so far: ")
    assert second.startswith("randcheck: randu: 64 KiB") and second.endswith(" left")


def test_a_plugin_with_its_own_evidence_reads_every_stream():
    made = []

    class Count:
        def __init__(self, size):
            made.append(size)

        def update(self, values):
            pass

    randcheck.register_test("generator", "counted", suite="bits", gather=Count)(
        lambda evidence: 0.5
    )
    options = {"suite": "bits", "bytes": "128KiB", "streams": 2, "jobs": 1}
    assert randcheck.check_generator("sfc64", **options).passed
    assert len(made) == 2


def test_seeding_is_judged_once_for_all_streams_as_it_is_for_one():
    def keeps_20_bits(seed):
        return np.random.SFC64(seed % 2**20).random_raw

    one, three = (
        randcheck.check_generator(keeps_20_bits, bytes="3MiB", streams=n, suite="seeding", jobs=1)
        .subjects[0]
        .results
        for n in (1, 3)
    )
    assert [(r.test, r.p_value, r.finding) for r in one] == [
        (r.test, r.p_value, r.finding) for r in three
    ]
    assert [r.test for r in three if r.verdict == "fail"] == ["seed_bits"]
