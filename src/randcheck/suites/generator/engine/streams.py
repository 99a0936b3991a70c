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
from randcheck.suites.generator.engine.schedule import Schedule, checkpoints, planned_outputs
from randcheck.suites.generator.engine.tally import Head, Setting, Tally, suited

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


def streams_of(tests: list[Test], setting: Setting) -> dict[Test, range]:
    """The streams that each test reads.

    Evidence that does not add up comes mostly from a stream's start, at a cost that more streams
    would only multiply. So it is gathered about once for each `standard` amount, and dealt
    out so that the streams take about equally long.
    """
    count, length = setting.streams, setting.planned * setting.stream.output_bytes
    every = min(math.ceil(PROFILE_BYTES["standard"] / length), count)
    single = [test for test in tests if registry.is_built_in(test) and not is_additive(test)]
    gathers: list[type[Tally]] = list(dict.fromkeys(test.gather or Head for test in single))
    ruled = {test.gather for test in single if not test.weight}  # these speak of the seed's stream
    loads, turns = [0.0] * count, {}
    for gather in sorted(gathers, key=lambda g: (g.once or g not in ruled, -g.cost)):
        step = count if gather.once else every
        choices = range(step if gather.once or gather not in ruled else 1)
        turns[gather] = range(min(choices, key=loads.__getitem__), count, step)
        loads[turns[gather].start] += gather.cost

    def streams(test: Test) -> range:
        gather = test.gather or Head
        if is_additive(test) or not registry.is_built_in(test) or gather.checks_range:
            return range(count)
        return turns[gather]

    return {test: streams(test) for test in tests}


def examine_stream(
    generator: Generator, exam: Examination[GeneratorOptions], number: int
) -> Findings:
    options = exam.options
    exam.unit = "bytes"
    reopen = partial(open_stream, generator, options.seed, number)
    stream = reopen()
    try:
        exam.tests = suited(exam.tests, stream)
        planned = planned_outputs(options, stream)
        setting = Setting(generator, stream, options, planned, options.streams, reopen)
        # Half of an additive test's level is kept for the pooled evidence.
        repeats = {
            test: len(streams) * (2 if is_additive(test) else 1)
            for test, streams in streams_of(exam.tests, setting).items()
            if number in streams
        }
        marks = checkpoints(planned)[:: -1 if options.fail_fast else -4][::-1]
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
