"""The battery, run across streams rather than along one.

Detects seeds that reach the state too little mixed. The null laws are those of the battery's own
tests, joined by Bonferroni's bound.
"""

from dataclasses import replace

from randcheck.harness import registry
from randcheck.harness.contracts.generator import Values
from randcheck.harness.registry import Test
from randcheck.harness.verdicts import Outcome
from randcheck.suites.comparisons import Comparison, worst_of
from randcheck.suites.generator.engine.feeder import Feeder
from randcheck.suites.generator.engine.tally import Head, Setting, tallies_for
from randcheck.suites.generator.seeding.streams import (
    FIRST_OUTPUTS,
    PARALLEL,
    Seeds,
    if_seeded,
    seeding_test,
)

_FAULTY_ALONE = 1e-3  # a p-value of one stream


def run_battery(values: Values, setting: Setting, tests: list[Test]) -> dict[Test, Comparison]:
    """One look at these values in place of the setting's stream."""
    unread = values

    def read(count: int) -> Values:
        nonlocal unread
        block, unread = unread[:count], unread[count:]
        return block

    stream = replace(setting.stream, read=read, structure=None)
    tallies = tallies_for(tests, replace(setting, stream=stream, planned=len(values), streams=1))
    Feeder(stream, threads=1).feed(tallies.values(), len(values))
    outcomes = {test: test.judge(tally, _FAULTY_ALONE) for test, tally in tallies.items()}
    return {
        test: Comparison(outcome.p_value, outcome.fault)
        for test, outcome in outcomes.items()
        if outcome.p_value is not None
    }


def _suits(test: Test) -> bool:
    """A plugin's test is left out: its faults and its cost belong to its own row."""
    return bool(test.weight) and registry.is_built_in(test) and (test.gather or Head).across_streams


def _comparisons(seeds: Seeds, values: Values, context: str, level: float) -> list[Comparison]:
    """A fault that one stream shows alone is the generator's, and is not laid on its seeding."""
    tests = [test for test in registry.tests("generator") if _suits(test)]
    tests.sort(key=lambda test: -test.explains)
    found = run_battery(values, seeds.setting, tests) if len(values) else {}
    if failing := [test for test, comparison in found.items() if comparison.p_value <= level]:
        alone = run_battery(seeds.of_seeds([0], len(values))[0], seeds.setting, failing)
        found |= {t: Comparison(1.0, "") for t, s in alone.items() if s.p_value <= _FAULTY_ALONE}
    return [
        Comparison(comparison.p_value, f"{context}, {comparison.fault}")
        for comparison in found.values()
    ]


@seeding_test(
    about="The first outputs of consecutive seeds should be uniform and independent.", explains=-5
)
@if_seeded
def first_outputs(seeds: Seeds, level: float) -> Outcome:
    heads, first = seeds.heads, seeds.setting.options.seed
    named = f"seeds {first} to {first + len(heads) - 1}"
    comparisons = _comparisons(
        seeds,
        heads[:, :FIRST_OUTPUTS].T.ravel(),
        f"the first outputs of {named} are related: taken seed by seed",
        level,
    )
    return worst_of(
        comparisons, f"the first {FIRST_OUTPUTS} outputs of {named} are uniform and independent"
    )


class Interleaved(Seeds):
    cost = 3


@seeding_test(
    about="Streams from nearby seeds, or split from one, should pass the battery when interleaved.",
    gather=Interleaved,
    explains=-6,
)
@if_seeded
def interleaved_streams(seeds: Seeds, level: float) -> Outcome:
    comparisons, sources = [], []
    for source, streams in seeds.parallel():
        sources.append(source)
        context = f"streams from {source} are related: with {PARALLEL} of them interleaved"
        comparisons += _comparisons(seeds, streams.T.ravel(), context, level)
    return worst_of(comparisons, f"interleaved streams from {' and '.join(sources)} pass")
