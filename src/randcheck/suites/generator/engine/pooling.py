"""The examination of several streams as one: counts are added up, and the worst finding speaks."""

from contextlib import closing
from dataclasses import replace

from randcheck.harness import wording
from randcheck.harness.contracts.generator import Generator
from randcheck.harness.errors import InputError
from randcheck.harness.examination import Examination
from randcheck.harness.options.generator import GeneratorOptions
from randcheck.harness.registry import Test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.figures import EvidenceCurve
from randcheck.suites.generator.engine.headline import choose_headline
from randcheck.suites.generator.engine.schedule import (
    FIRST_CHECKPOINT,
    IN_DOUBT,
    note_the_short,
    planned_outputs,
)
from randcheck.suites.generator.engine.streams import (
    Findings,
    examine_part,
    origin,
    reading_no_stream,
)
from randcheck.suites.generator.engine.tally import Setting, suited

_WORST_LAST = ("skipped", "pass", "inconclusive", "fail")


def examine_pooled(generator: Generator, exam: Examination[GeneratorOptions]) -> None:
    options = exam.options
    if not generator.seeded:
        raise InputError(
            "--streams needs a generator that takes a seed, and this has only one stream; "
            "leave --streams out"
        )
    with closing(generator.open(options.seed)) as stream:
        exam.tests = suited(exam.tests, stream)
        planned = planned_outputs(options, stream)
    pool = _Pool(Setting(generator, stream, options, planned, options.streams), exam)
    sizes = [planned] * options.streams + [FIRST_CHECKPOINT] * len(reading_no_stream(exam.tests))
    with closing(exam.in_parts(examine_part, sizes)) as parts:
        for number, findings in enumerate(parts, 1):
            if number <= options.streams:
                pool.add(number, findings)
            else:
                pool.add_apart(findings)
            if options.fail_fast and any(result.verdict == "fail" for result in exam.results()):
                break
    pool.finish()


class _Pool:
    def __init__(self, setting: Setting, exam: Examination[GeneratorOptions]) -> None:
        self.setting, self.exam = setting, exam
        count = setting.streams
        self.marks = sorted({count, *(1 << k for k in range(1, count.bit_length()))})
        self.tallies: dict[Test, Additive] = {}
        self.outcomes: dict[Test, Outcome] = {}
        self.starts: set[str | None] = set()
        self.copies = 0
        self.range_in_doubt = False
        self.curve = EvidenceCurve()

    def add(self, number: int, found: Findings) -> None:
        """Streams are numbered from 1, and come in order."""
        exam, before = self.exam, self.exam.amount
        if found.size != self.setting.stream.size:
            raise InputError("the range of its outputs differs from seed to seed; give --range")
        exam.amount += found.amount
        exam.speed, exam.shortfall = exam.speed or found.speed, exam.shortfall or found.shortfall
        exam.fingerprint = exam.fingerprint or found.fingerprint
        self._show(found)
        for test in [test for test in exam.tests if test.name in found.outcomes]:
            outcome = found.outcomes[test.name]
            if number > 1 and outcome.settled in (None, "fail"):
                outcome = replace(outcome, fault=f"in stream {number}, {outcome.fault}")
            self._record(test, outcome, before + (found.amounts[test.name] or 0))
        self.range_in_doubt |= found.range_in_doubt
        if found.fingerprint in self.starts:  # a copy would double every chance excess
            self.copies += 1
        else:
            self.starts.add(found.fingerprint)
            self._absorb(found)
        if number in self.marks and not self.range_in_doubt:
            self._judge()
        self.curve.extend(exam)
        exam.checkpoint(number, self.setting.streams)

    def add_apart(self, found: Findings) -> None:
        """Those of tests that read no stream."""
        self._show(found)
        for test in [test for test in self.exam.tests if test.name in found.outcomes]:
            outcome = IN_DOUBT if test.weight and self.range_in_doubt else found.outcomes[test.name]
            self._record(test, outcome, self.exam.amount)

    def _show(self, found: Findings) -> None:
        exam = self.exam
        exam.notes += [note for note in found.notes if note not in exam.notes]
        exam.show(f for f in found.figures if (f.key, f.panel) not in exam.figures)

    def _absorb(self, found: Findings) -> None:
        absorbed = set()
        for test in [test for test in self.exam.tests if test.name in found.tallies]:
            theirs = found.tallies[test.name]
            theirs.setting = self.setting
            ours = self.tallies.setdefault(test, theirs)
            if ours is not theirs and ours not in absorbed:  # tests may share a tally
                ours.absorb(theirs)
                ours.seen += theirs.seen
                absorbed.add(ours)

    def _judge(self) -> None:
        looks, reaches = 2 * len(self.marks), {}
        for test, tally in self.tallies.items():
            outcome = self.exam.look(test, tally, looks)
            fault = f"over {len(self.starts)} streams together, {outcome.fault}"
            self._record(test, replace(outcome, fault=fault), self.exam.amount, pooled=True)
            if self._verdict(test, self.outcomes[test]) == "pass":
                reaches[tally] = tally.reach(multiplicity.share(self.exam.level(test), looks))
        self.exam.seen = ", and ".join(filter(None, reaches.values()))

    def _verdict(self, test: Test, outcome: Outcome) -> str:
        return outcome.verdict(self.exam.level(test))

    def _record(self, test: Test, new: Outcome, amount: int, pooled: bool = False) -> None:
        """The first failure stands. Else the least p-value does, in the words of the pool."""
        if old := self.outcomes.get(test):
            was, now = (_WORST_LAST.index(self._verdict(test, each)) for each in (old, new))
            if now < was or _WORST_LAST[was] == "fail":
                return
            if now == was:
                p_values = [each.p_value for each in (old, new) if each.p_value is not None]
                new = replace(new if pooled else old, p_value=min(p_values, default=None))
        self.outcomes[test] = new
        self.exam.record(test, new, amount)

    def finish(self) -> None:
        exam, setting = self.exam, self.setting
        for test, tally in self.tallies.items():
            exam.draw(test, tally)
        each = wording.amount(setting.planned * setting.stream.output_bytes, "bytes")
        exam.facts["streams"] = setting.streams
        exam.notes.append(
            f"it was read as {setting.streams:,} streams of {each}, from "
            f"{origin(setting.generator)}; a fault that needs a longer stream cannot show"
        )
        if self.copies:
            exam.shortfall = f"{self.copies:,} of its streams are copies of others; fix its seeding"
        note_the_short(exam, self.outcomes)
        choose_headline(exam, self.outcomes, setting)
