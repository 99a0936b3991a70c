"""One subject under test: its share-out of alpha, and all that has been found so far."""

import hashlib
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from randcheck.harness import wording
from randcheck.harness.diagnosis import Diagnosis, diagnose
from randcheck.harness.figures import Figure
from randcheck.harness.options.common import Options
from randcheck.harness.registry import Test
from randcheck.harness.results import Result, Verdict
from randcheck.harness.verdicts import Outcome, first_with, worst
from randcheck.maths import multiplicity

KindOptions = TypeVar("KindOptions", bound=Options)
Progress = Callable[[int, int], None]  # (done, total)
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
# The work of one part, from the opened subject, an examination of its own and the part's number.
PartWork = Callable[[Any, "Examination[Any]", int], Any]


def _quiet(*_: int) -> None:
    """Shows no progress."""


def _no_parts(work: PartWork, sizes: list[int]) -> Generator[Any, None, None]:
    raise NotImplementedError("only a job's examination can be run in parts")


@dataclass
class Examination(Generic[KindOptions]):
    """A procedure writes here as it goes, so that an error or Ctrl-C loses nothing."""

    options: KindOptions
    tests: list[Test]
    progress: Progress = _quiet
    checkpoint: Progress = _quiet  # says that all results so far are recorded
    # The results of all parts in order, wherever they ran. The list gives the progress of each.
    in_parts: Callable[[PartWork, list[int]], Generator[Any, None, None]] = _no_parts
    threads: int = 1  # for kernels that release the GIL
    map: Mapper = map  # in order, perhaps in other processes: arguments must pickle
    amount: int = 0
    unit: str = ""
    speed: float | None = None  # of the subject alone, in units a second
    fingerprint: str | None = None
    seen: str = ""  # what a pass could have seen, such as "no CDF error above 0.003"
    shortfall: str = ""  # why there is too little data to pass
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    timing: dict[str, Any] = field(default_factory=dict)
    figures: dict[tuple[str, str], Figure] = field(default_factory=dict)
    _results: dict[str, Result] = field(default_factory=dict)

    def level(self, test: Test) -> float:
        """Bonferroni's share, which holds however the tests depend on each other."""
        total = sum(other.weight for other in self.tests)
        return multiplicity.share(self.options.alpha * test.weight, total) if total else 0.0

    def look(self, test: Test, evidence: Any, looks: int = 1) -> Outcome:
        """Judge evidence that the engine may judge `looks` times in all, as it grows.

        Each look is a chance of a false alarm, so all are paid for here, and no test need know.
        """
        outcome = test.judge(evidence, multiplicity.share(self.level(test), looks))
        if outcome.p_value is None or looks == 1:
            return outcome
        return replace(outcome, p_value=multiplicity.corrected(outcome.p_value, looks))

    def record(self, test: Test, outcome: Outcome, amount: int | None = None) -> Result:
        """Keep the outcome in place of any earlier one of that test."""
        level = self.level(test)
        verdict = outcome.verdict(level)
        waiver = self.options.allow.get(test.name)
        has_p = outcome.p_value is not None and verdict in ("pass", "fail")
        result = self._results[test.name] = Result(
            suite=test.suite,
            test=test.name,
            verdict="waived" if verdict == "fail" and waiver is not None else verdict,
            p_value=min(1.0, float(outcome.p_value or 0.0)) if has_p else None,
            finding=outcome.finding(level),
            level=level if has_p else None,
            rule=test.weight == 0,
            amount=self.amount if amount is None else amount,
            numbers=dict(outcome.numbers),
            about=test.about,
            waiver=waiver,
        )
        self.seen = outcome.seen or self.seen
        self.facts.update(outcome.facts)
        self.show(outcome.figures)
        return result

    def judge(self, test: Test, evidence: Any, amount: int | None = None) -> Result:
        """Judge once, and draw the test's figures."""
        result = self.record(test, self.look(test, evidence), amount)
        self.draw(test, evidence)
        return result

    def draw(self, test: Test, evidence: Any) -> None:
        if test.draw:
            drawn = test.draw(evidence)
            self.show([drawn] if isinstance(drawn, Figure) else drawn)

    def show(self, figures: Iterable[Figure]) -> None:
        self.figures.update({(figure.key, figure.panel): figure for figure in figures})

    def take_fingerprint(self, data: bytes) -> None:
        """`data` must depend on the subject and its seed alone, never on the amount."""
        self.fingerprint = hashlib.sha256(data).hexdigest()[:16]

    def result(self, test: Test) -> Result | None:
        return self._results.get(test.name)

    def results(self) -> list[Result]:
        return [self._results[test.name] for test in self.tests if test.name in self._results]

    def _ranked(self) -> list[Result]:
        explains = {test.name: test.explains for test in self.tests}
        return sorted(
            self.results(), key=lambda r: (-explains[r.test], r.amount or 0, r.p_value or 0.0)
        )

    def diagnosis(self) -> Diagnosis:
        failures = [result for result in self._ranked() if result.verdict == "fail"]
        return diagnose(self.tests[0].kind, failures) if failures else Diagnosis()

    def conclusion(self) -> tuple[Verdict, str]:
        """The verdict, and its cause in a sentence."""
        results = self._ranked()
        verdict = worst(result.verdict for result in results)
        if self.shortfall and verdict in ("pass", "inconclusive"):
            return "inconclusive", self.shortfall
        if verdict == "pass":
            return verdict, self._pass_summary(results)
        lead = self.diagnosis().lead if verdict == "fail" else first_with(verdict, results)
        lead = lead or first_with("skipped", results)
        return verdict, lead.finding if lead else "no test could run"

    def _pass_summary(self, results: list[Result]) -> str:
        passed = sum(result.verdict == "pass" for result in results)
        waived = [result.test for result in results if result.verdict == "waived"]
        summary = f"{wording.plural(passed, 'test')} passed"
        if self.amount:
            summary += f" on {wording.amount(self.amount, self.unit)}"
        if waived:
            summary += f", with {', '.join(waived)} waived"
        return f"{summary}; {self.seen}" if self.seen else summary
