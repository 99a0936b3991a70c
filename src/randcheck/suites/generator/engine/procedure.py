"""The examination of a generator, along one stream or over several."""

from types import SimpleNamespace
from typing import Any

from randcheck.harness import registry
from randcheck.harness.contracts.generator import Generator
from randcheck.harness.examination import Examination
from randcheck.harness.options.generator import GeneratorOptions
from randcheck.suites.generator.engine.feeder import Feeder
from randcheck.suites.generator.engine.headline import choose_headline
from randcheck.suites.generator.engine.pooling import examine_pooled
from randcheck.suites.generator.engine.rehearsal import rehearsing
from randcheck.suites.generator.engine.schedule import (
    Schedule,
    checkpoints,
    note_the_short,
    planned_outputs,
)
from randcheck.suites.generator.engine.tally import Head, PluginTally, Setting, suited


def examine(generator: Generator, exam: Examination[GeneratorOptions]) -> None:
    options = exam.options
    exam.unit = "bytes"
    if options.streams > 1:
        examine_pooled(generator, exam)
        return
    stream = generator.open(options.seed)
    try:
        exam.tests = suited(exam.tests, stream)
        setting = Setting(generator, stream, options, planned_outputs(options, stream))
        with rehearsing(exam.tests, setting, exam.threads), Feeder(stream, exam.threads) as feeder:
            marks = checkpoints(setting.planned)
            schedule = Schedule(setting, exam, feeder, marks, dict.fromkeys(exam.tests, 1))
            schedule.run()
        note_the_short(exam, schedule.outcomes)
        choose_headline(exam, schedule.outcomes, setting)
        schedule.draw(schedule.tallies)
    finally:
        exam.notes += stream.notes
        stream.close()


def _public_evidence(tally: Head | PluginTally) -> Any:
    if isinstance(tally, PluginTally):
        return tally.gathered()
    return SimpleNamespace(values=tally.values, size=tally.size, uniforms=tally.uniforms)


registry.engines["generator"] = registry.Engine(examine, _public_evidence)
