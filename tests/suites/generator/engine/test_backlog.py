"""Feeding on several threads: every tally gets its blocks in order, and errors reach the reader."""

import threading

import pytest

from randcheck.harness.contracts.generator import Stream
from randcheck.suites.generator.engine import feeder
from randcheck.suites.generator.engine.feeder import Feeder
from randcheck.suites.generator.engine.tally import Tally
from tests.suites.generator.engine.tools import sound


class Starts(Tally):
    def __init__(self, full=None, growth=0.0, cost=1):
        super().__init__(None)
        self.full, self.growth, self.cost, self.starts = full, growth, cost, []

    def update(self, block):
        self.starts.append(block.start)


@pytest.fixture(autouse=True)
def blocks_of_ten(monkeypatch):
    monkeypatch.setattr(feeder, "BLOCK_BYTES", 40)


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_each_tally_gets_its_share_of_the_blocks_in_order(threads):
    every, head, growing = Starts(), Starts(35), Starts(100, 0.5, cost=9)
    with Feeder(Stream(sound, 2**32), threads) as fed:
        for until in (50, 700, 10_000):
            fed.feed([every, head, growing], until)
    assert every.starts == list(range(0, 10_000, 10))
    assert head.starts == [0, 10, 20, 30]
    expected = []
    for start in every.starts:
        if 10 * len(expected) < 100 * max(1, start / 100) ** 0.5 - 1e-9:
            expected.append(start)
    assert growing.starts == expected


def test_an_error_on_another_thread_is_raised_on_the_readers():
    entered, reader = threading.Event(), threading.current_thread()

    class Broken(Starts):
        def update(self, block):
            assert threading.current_thread() is not reader
            entered.set()
            raise ZeroDivisionError

    with Feeder(Stream(sound, 2**32), 2) as fed, pytest.raises(ZeroDivisionError):
        fed.feed([Broken()], 10**6, lambda block: block.start and entered.wait(60))
    assert fed.position < 1000
