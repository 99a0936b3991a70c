"""One of the several streams of `--streams`: how it is made, and what is learnt from it alone."""

import math
import random
from dataclasses import dataclass, replace
from functools import partial

from randcheck.harness import registry
from randcheck.harness.contracts.generator import Generator, Stream
from randcheck.harness.examination import Examination
from randcheck.harness.figures import Figure
from randcheck.harness.options.generator import PROFILE_BYTES, GeneratorOptions
from randcheck.harness.registry import Test
from randcheck.harness.results import plain
from randcheck.harness.verdicts import Outcome
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.feeder import Feeder
from randcheck.suites.generator.engine.schedule import (
    FIRST_CHECKPOINT,
    Schedule,
    checkpoints,
    planned_outputs,
)
from randcheck.suites.generator.engine.tally import Declared, Head, Setting, Tally, suited

_SEEDS = range(1, 2**31 - 1)  # nearly every generator takes these, and tells them apart


@dataclass(frozen=True)
class Findings:
    """Tests go by name, since these are saved and sent."""

    outcomes: dict[str, Outcome]  # each p-value already allows for the other streams
    amounts: dict[str, int | None]  # at which each was reached
    tallies: dict[str, Additive]
    figures: list[Figure]
    notes: list[str]
    shortfall: str
    amount: int
    size: int
    speed: float | None
    fingerprint: str | None
    range_in_doubt: bool


def origin(generator: Generator) -> str:
    return next((f"`{name}`" for name in generator.splitters), "mixed seeds")


def open_stream(generator: Generator, seed: int, number: int) -> Stream:
    """The first is the seed's own. The rest are made as a parallel program would make them."""
    if number == 0:
        return generator.open(seed)
    for split in generator.splitters.values():
        return split(seed, number + 1)[number]
    rng, seeds = random.Random(seed), dict.fromkeys([seed])
    while len(seeds) <= number:
        seeds[rng.choice(_SEEDS)] = None
    return generator.open(list(seeds)[number])


def is_additive(test: Test) -> bool:
    return issubclass(test.gather or Head, Additive)


def reading_no_stream(tests: list[Test]) -> list[type[Tally]]:
    """The tallies, such as those of seeding, that are parts of their own after the streams.

    They go to whichever worker is free, the costliest first, so that all finish together.
    """
    gathers = dict.fromkeys(test.gather or Head for test in tests)
    apart = [gather for gather in gathers if issubclass(gather, Declared) and gather.once]
    return sorted(apart, key=lambda gather: -gather.cost)


def parts_of(tests: list[Test], setting: Setting) -> dict[Test, range]:
    """The parts in which each test is run.

    Evidence that does not add up comes mostly from a stream's start, at a cost that more streams
    would only multiply. So it is gathered about once for each `standard` amount, and dealt
    out so that the streams take about equally long.
    """
    count, length = setting.streams, setting.planned * setting.stream.output_bytes
    every = min(math.ceil(PROFILE_BYTES["standard"] / length), count)
    single = [test for test in tests if registry.is_built_in(test) and not is_additive(test)]
    gathers: list[type[Tally]] = list(dict.fromkeys(test.gather or Head for test in single))
    ruled = {test.gather for test in single if not test.weight}  # these speak of the seed's stream
    loads = [0.0] * count
    turns = {gather: range(k, k + 1) for k, gather in enumerate(reading_no_stream(tests), count)}
    dealt = [gather for gather in gathers if gather not in turns]
    for gather in sorted(dealt, key=lambda g: (g.once or g not in ruled, -g.cost)):
        step = count if gather.once else every
        choices = range(step if gather.once or gather not in ruled else 1)
        turns[gather] = range(min(choices, key=loads.__getitem__), count, step)
        loads[turns[gather].start] += gather.cost

    def parts(test: Test) -> range:
        gather = test.gather or Head
        if is_additive(test) or not registry.is_built_in(test) or gather.checks_range:
            return range(count)
        return turns[gather]

    return {test: parts(test) for test in tests}


def examine_part(generator: Generator, exam: Examination[GeneratorOptions], part: int) -> Findings:
    options = exam.options
    number = part if part < options.streams else 0
    exam.unit = "bytes"
    reopen = partial(open_stream, generator, options.seed, number)
    stream = reopen()
    try:
        exam.tests = suited(exam.tests, stream)
        planned = planned_outputs(options, stream)
        setting = Setting(generator, stream, options, planned, options.streams, reopen)
        # Half of an additive test's level is kept for the pooled evidence.
        repeats = {
            test: len(parts) * (2 if is_additive(test) else 1)
            for test, parts in parts_of(exam.tests, setting).items()
            if part in parts
        }
        marks = checkpoints(planned)[:: -1 if options.fail_fast else -4][::-1]
        if part >= options.streams:
            marks = [FIRST_CHECKPOINT]
        with Feeder(stream, exam.threads, number) as feeder:
            schedule = Schedule(setting, exam, feeder, marks, repeats)
            schedule.run()
        schedule.draw(test for test in repeats if not is_additive(test))
    finally:
        stream.close()
    return Findings(
        outcomes={test.name: _as_data(outcome) for test, outcome in schedule.outcomes.items()},
        amounts={result.test: result.amount for result in exam.results()},
        tallies={t.name: y for t, y in schedule.tallies.items() if isinstance(y, Additive)},
        figures=[figure for figure in exam.figures.values() if figure.key != "evidence"],
        notes=[*exam.notes, *stream.notes],
        shortfall=exam.shortfall,
        amount=exam.amount,
        size=stream.size,
        speed=exam.speed,
        fingerprint=exam.fingerprint,
        range_in_doubt=schedule.range_in_doubt,
    )


def _as_data(outcome: Outcome) -> Outcome:
    """A plugin may put anything among its numbers."""
    return replace(outcome, numbers=plain(dict(outcome.numbers)), facts=plain(dict(outcome.facts)))
