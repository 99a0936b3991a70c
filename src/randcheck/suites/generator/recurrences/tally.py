"""What the lattice and period tests keep of a stream, and all that is deduced from it."""

from dataclasses import replace
from typing import Any

import numpy as np

from randcheck.harness import wording
from randcheck.harness.contracts.generator import Values
from randcheck.harness.contracts.structure import CombinedLcg, KnownPeriod, Lcg
from randcheck.harness.results import decimal
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting, Tally
from randcheck.suites.generator.recurrences.cycles import Cycle, CycleFinder
from randcheck.suites.generator.recurrences.models import (
    Model,
    View,
    exactly,
    is_near_power_of_two,
    lcg_model,
)
from randcheck.suites.generator.recurrences.periods import Period, period_of
from randcheck.suites.generator.recurrences.recovery import recover, view_of
from randcheck.suites.generator.recurrences.spectral import (
    Planes,
    equivalent_lcg,
    spectral_test,
    visible_merits,
)

HEAD = 1 << 20  # outputs that bits and figures are drawn from
_RECOVERED_FROM = 1 << 18
_HELD_BYTES = 16 << 20  # a recording's tail is exact if it ends within these
_REPLAYED_AT_ONCE = 1 << 19
_MOST_IN_DIGITS = 10**15


class RecurrenceTally(Tally):
    """The first outputs, and a watch for cycles over all of them where the period is unproved."""

    cost = 5

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.declared = setting.stream.structure
        suites = setting.options.suite
        unproved = self.declared is None or isinstance(self.declared, KnownPeriod)
        watched = unproved and (not suites or "period" in suites)
        self.full = None if watched else HEAD
        kind = np.dtype(np.uint32 if setting.stream.size <= 1 << 32 else np.uint64)
        self._held: Values = np.empty(_HELD_BYTES // kind.itemsize if watched else HEAD, kind)
        self.finder = CycleFinder(self._held) if watched else None
        self._recovered: tuple[Model, int] | None = None
        self._recovered_at = 0
        self._stated: set[str] = set()

    def update(self, block: Block) -> None:
        if self.finder:
            self.finder.take(block.values)
        else:
            room = self._held[block.start : block.end]
            room[:] = block.values[: len(room)]

    @property
    def cycle(self) -> Cycle | None:
        if self.finder and self.setting.generator.seeded:
            self.finder.replay_tail(self._replay)
        return self.finder.cycle if self.finder else None

    def _replay(self, low: int, high: int) -> Values:
        setting = self.setting
        stream = (
            setting.reopen() if setting.reopen else setting.generator.open(setting.options.seed)
        )
        try:
            for position in range(0, low, _REPLAYED_AT_ONCE):
                stream.read(min(_REPLAYED_AT_ONCE, low - position))
            return stream.read(high - low)
        finally:
            stream.close()

    @property
    def head(self) -> Values:
        return self._held[: min(self.seen, HEAD)]

    def _named(self) -> tuple[Model, int] | None:
        if isinstance(self.declared, Lcg | CombinedLcg):
            return _declared_model(self.declared), 0
        sample = self.head[:_RECOVERED_FROM]
        if len(sample) > self._recovered_at:
            self._recovered, self._recovered_at = recover(sample, self.setting.stream), len(sample)
        return self._recovered

    @property
    def model(self) -> Model | None:
        named = self._named()
        return named[0] if named else None

    @property
    def word_bits(self) -> int:
        """The word size in which the model was found in raw bytes, or else 0."""
        named = self._named()
        return named[1] if named else 0

    def view(self) -> View:
        return view_of(self.head, self.setting.stream, self.word_bits)

    @property
    def lcg(self) -> Lcg | None:
        recurrence = self.model.recurrence if self.model else None
        if isinstance(recurrence, CombinedLcg):
            return equivalent_lcg(recurrence)
        return recurrence if isinstance(recurrence, Lcg) else None

    @property
    def planes(self) -> dict[int, Planes]:
        return spectral_test(self.lcg) if self.lcg else {}

    @property
    def merits(self) -> dict[int, float]:
        """The figures of merit that are judged: those of the planes that the outputs can show."""
        model, lcg = self.model, self.lcg
        if not (model and lcg):
            return {}
        declared = isinstance(self.declared, Lcg | CombinedLcg)
        resolution = self.setting.stream.size if declared else model.resolution or lcg.m
        return visible_merits(lcg, resolution)

    def period(self) -> tuple[Period | None, int]:
        """The best that is known of the period, and the bytes in each output that it counts."""
        width = self.setting.stream.output_bytes
        proved, proved_width = None, width
        if self.declared:
            proved = period_of(self.declared)
        elif model := self.model:
            proved = period_of(model.as_named or model.recurrence)
            proved_width = self.word_bits // 8 or width
            if not model.whole:
                proved = Period(proved.least)
        cycle = self.cycle
        if cycle is None:
            return proved, proved_width
        if proved and proved.exact and proved.least * proved_width == cycle.period * width:
            return proved, proved_width
        tail = cycle.start if cycle.exact_tail else None
        return Period(cycle.period, cycle.period, tail, "the output was seen to repeat"), width

    def facts(self) -> dict[str, Any]:
        """A fact that later output has refuted is withdrawn, as None."""
        facts: dict[str, Any] = {}
        if model := self.model:
            words = {"word_bits": self.word_bits} if self.word_bits else {}
            facts["recurrence"] = {**model.parameters, **words, "summary": model.summary}
        if self.planes:
            facts["nu2"] = {str(t): decimal(planes.nu2) for t, planes in self.planes.items()}
        period, _ = self.period()
        if period and period.exact:
            facts["period"] = decimal(period.least)
            if period.tail is not None:
                facts["tail"] = decimal(period.tail)
        self._stated |= set(facts)
        return dict.fromkeys(sorted(self._stated)) | facts


def _declared_model(declared: Lcg | CombinedLcg) -> Model:
    if isinstance(declared, Lcg):
        return lcg_model(declared.a, declared.c, declared.m, declared)
    opening = f"this is a sum of {len(declared.parts)} LCGs"
    if single := equivalent_lcg(declared):
        model = lcg_model(single.a, single.c, single.m, single, f"{opening}, equal to")
        return replace(model, recurrence=declared)
    moduli = [part.m for part in declared.parts]
    summary = f"{opening} with moduli {', '.join(map(exactly, moduli))}"
    return Model(declared, summary, {"kind": "combined_lcg"}, sum(m.bit_length() for m in moduli))


def length_clause(period: Period) -> str:
    """Such as `its period is 2^29`, or `its period is at least 2^64`."""
    if not period.exact:
        least = period.least
        if least >= _MOST_IN_DIGITS and not (is_near_power_of_two(least) or _lagged_form(least)):
            least = 1 << least.bit_length() - 1  # a bound must not be rounded up
        return f"its period is at least {_length(least)}"
    tail = f", after a tail of {wording.plural(period.tail, 'step')}" if period.tail else ""
    return f"its period is {_length(period.least)}{tail}"


def _length(outputs: int) -> str:
    return _lagged_form(outputs) or wording.power_of_two(outputs)


def _lagged_form(outputs: int) -> str | None:
    """A lagged generator's period keeps its form, as `2^31 (2^55 - 1)`."""
    twos = (outputs & -outputs).bit_length() - 1
    odd = outputs >> twos
    if twos > 1 and odd > 1 << 16 and odd & (odd + 1) == 0:
        return f"2^{twos} * (2^{odd.bit_length()} - 1)"
    return None
