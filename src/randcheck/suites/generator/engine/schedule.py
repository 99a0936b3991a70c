"""The examination of one stream: read to a checkpoint, judge, and go on."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain

from randcheck.harness import registry, wording
from randcheck.harness.contracts.generator import Stream
from randcheck.harness.errors import InputError
from randcheck.harness.examination import Examination
from randcheck.harness.options.generator import PROFILE_BYTES, GeneratorOptions
from randcheck.harness.registry import Test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.feeder import Feeder
from randcheck.suites.generator.engine.figures import EvidenceCurve
from randcheck.suites.generator.engine.tally import (
    Setting,
    Tally,
    tallies_for,
)

FIRST_CHECKPOINT = 1 << 12  # outputs
LEAST_BITS = 16_000
IN_DOUBT = Outcome.skipped("the range of outputs is in doubt")
_FINGERPRINTED = 1000  # outputs


def planned_outputs(options: GeneratorOptions, stream: Stream) -> int:
    """Of each stream."""
    amount = options.bytes or PROFILE_BYTES[options.profile]
    return max(amount // options.streams // stream.output_bytes, 1)


def checkpoints(planned: int) -> list[int]:
    """Fourfold steps while judging costs more than reading, then twofold."""
    marks = [FIRST_CHECKPOINT]
    while marks[-1] < planned:
        marks.append(marks[-1] * (4 if marks[-1] < 1 << 24 else 2))
    return [*marks[:-1], planned]


def _must_withhold(tally: Tally) -> bool:
    """Tokens may be live secrets, and a finding may quote an output or a recovered state."""
    return bool(tally.setting.stream.tokens) and not tally.discreet


def _withheld(test: Test, outcome: Outcome) -> Outcome:
    if outcome.short:
        return Outcome.too_short()
    withheld = "details are withheld, as they could give a token away"
    if outcome.settled in ("skipped", "inconclusive"):
        return Outcome(None, withheld, withheld, settled=outcome.settled)
    fault = f"the free characters of the tokens fail {test.name} ({withheld}): {test.about}"
    return Outcome(outcome.p_value, fault, settled=outcome.settled)


class Schedule:
    """Which tallies are fed and which tests judged at each checkpoint, and when to stop.

    `repeats` holds the tests to run, each with the number of schedules that share its level.
    """

    def __init__(
        self,
        setting: Setting,
        exam: Examination[GeneratorOptions],
        feeder: Feeder,
        marks: list[int],
        repeats: Mapping[Test, int],
    ) -> None:
        self.setting, self.exam, self.feeder = setting, exam, feeder
        self.marks, self.repeats = marks, repeats
        self.tallies = tallies_for(list(repeats), setting)
        self.judged_at: dict[Test, int] = {}
        self.failed_at: dict[Test, int] = {}
        self.outcomes: dict[Test, Outcome] = {}
        self.range_in_doubt = False
        self.reaches: dict[Tally, str] = {}
        self.curve = EvidenceCurve()

    def run(self) -> None:
        for mark in self.marks:
            self.feeder.feed([self.tallies[test] for test in self._open_tests()], mark, self._saw)
            self._update_amount()
            self._judge([test for test in self._open_tests() if not self.tallies[test].once])
            if self.feeder.ended or self._may_stop():
                break
            self.exam.checkpoint(mark, self.setting.planned)
        # What is known of tokens as whole lines says the most, and is already at hand.
        if self.setting.stream.tokens or not (self.exam.options.fail_fast and self._has_failed()):
            self._judge([test for test, tally in self.tallies.items() if tally.once])
        self._note_the_amount()
        for tally in dict.fromkeys(self.tallies.values()):
            self.exam.notes += tally.notes

    def draw(self, tests: Iterable[Test]) -> None:
        for test in tests:
            if test.draw and not _must_withhold(self.tallies[test]):
                self.exam.show(test.draw(self.tallies[test]))

    def _open_tests(self) -> list[Test]:
        """A failed test of a null is settled. A rule, or a hint of the range, may be refined."""
        settled = self.exam.tests if self.range_in_doubt else self.failed_at
        return [
            test
            for test in self.tallies
            if test not in settled or not test.weight or self.tallies[test].checks_range
        ]

    def _has_failed(self) -> bool:
        return any(result.verdict == "fail" for result in self.exam.results())

    def _may_stop(self) -> bool:
        if self.exam.options.fail_fast and self._has_failed():
            return True
        complete = all(self.tallies[test].complete for test in self._open_tests())
        return complete and self.setting.generator.seeded

    def _saw(self, block: Block) -> None:
        if block.start == 0 and self.setting.generator.seeded:
            self.exam.take_fingerprint(block.values[:_FINGERPRINTED].astype("<u8").tobytes())
        self.exam.progress(block.end, self.setting.planned)

    def _update_amount(self) -> None:
        if self.feeder.position == 0:
            raise InputError("it gave no output; check that the source writes some")
        self.exam.amount = self.feeder.position * self.setting.stream.output_bytes
        self.exam.speed = None if self.setting.generator.recorded else self.feeder.bytes_a_second

    def _judge(self, tests: list[Test]) -> None:
        due = [test for test in tests if self.judged_at.get(test) != self.tallies[test].seen]
        for test in [test for test in due if self.tallies[test].checks_range]:
            outcome = self._look(test)
            if test not in self.failed_at or outcome.verdict(self.exam.level(test)) == "fail":
                self._record(test, outcome)
            due.remove(test)
        by_tally: dict[Tally, list[Test]] = defaultdict(list)
        here = []
        for test in due:
            tally = self.tallies[test]
            if test.weight and self.range_in_doubt:
                self.outcomes[test] = IN_DOUBT
                self.exam.record(test, self.outcomes[test])
            elif tally.once or not registry.is_built_in(test):
                here.append(test)  # it may run users' code, which Ctrl-C must reach
            else:
                by_tally[tally].append(test)
        groups = [by_tally[tally] for tally in sorted(by_tally, key=lambda each: -each.cost)]
        outcomes = self.feeder.map(lambda group: [self._look(test) for test in group], groups)
        for test, outcome in zip(chain(*groups), chain.from_iterable(outcomes), strict=True):
            self._record(test, outcome)
        for test in here:
            self._record(test, self._look(test))
        self.exam.seen = ", and ".join(self.reaches.values())
        self.curve.extend(self.exam)

    def _looks(self, test: Test) -> int:
        """All that are planned, even if the run stops sooner."""
        return self.repeats[test] * (1 if self.tallies[test].once else len(self.marks))

    def _look(self, test: Test) -> Outcome:
        outcome = self.exam.look(test, self.tallies[test], self._looks(test))
        return _withheld(test, outcome) if _must_withhold(self.tallies[test]) else outcome

    def _record(self, test: Test, outcome: Outcome) -> None:
        tally = self.tallies[test]
        self.judged_at[test], self.outcomes[test] = tally.seen, outcome
        result = self.exam.record(test, outcome, self.failed_at.get(test))
        if result.verdict in ("fail", "waived"):
            self.failed_at.setdefault(test, self.exam.amount)
            self.reaches.pop(tally, None)
        if result.verdict == "fail" and tally.checks_range:
            self.range_in_doubt = self.setting.stream.assumed_range
        level = multiplicity.share(self.exam.level(test), self._looks(test))
        if result.verdict == "pass" and (reach := tally.reach(level)):
            self.reaches[tally] = reach

    def _note_the_amount(self) -> None:
        exam, outputs = self.exam, self.feeder.position
        got = wording.amount(exam.amount, "bytes")
        needed = math.ceil(LEAST_BITS / math.log2(self.setting.stream.size))
        if all(tally.own_minimum for tally in self.tallies.values()):
            needed = 0
        if self.feeder.ended and exam.options.bytes:
            asked = wording.amount(exam.options.bytes, "bytes")
            exam.shortfall = f"the data ended after {got} of the {asked} asked for; lower --bytes"
        elif outputs < needed and (self.feeder.ended or outputs == self.setting.planned):
            given, unit = outputs, "outputs"
            if self.feeder.ended and (tokens := self.setting.stream.tokens):
                given, unit = len(tokens.lines), "tokens"
                needed = math.ceil(1.1 * given * needed / outputs)  # later ones may carry less
            exam.shortfall = f"{given:,} {unit} are too few to judge; give at least {needed:,}"
            if self.setting.streams > 1:
                exam.shortfall += " to each stream, by raising --bytes or lowering --streams"
        if self.feeder.ended and not exam.shortfall:
            exam.notes.append(f"the data ended after {got}")


def note_the_short(exam: Examination[GeneratorOptions], outcomes: Mapping[Test, Outcome]) -> None:
    if skipped := [test.name for test in exam.tests if test in outcomes and outcomes[test].short]:
        exam.notes.append(f"too little data for {', '.join(skipped)}")
