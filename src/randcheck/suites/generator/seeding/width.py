"""How many bits of the seed count.

Detects seeds that are masked, reduced by a modulus, folded or hashed down to a few bits, which
makes independent runs repeat each other. Seeds of one bit and the usual moduli give proofs. Any
other reduction shows in collisions among random seeds, whose count is bounded by Poisson's law.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from randcheck.harness import wording
from randcheck.harness.verdicts import Outcome
from randcheck.maths import multiplicity, nulls
from randcheck.suites.generator.seeding.probe import WIDEST, SeedProbe
from randcheck.suites.generator.seeding.streams import if_seeded, seeding_test

LEAST_BITS = 31

_BYTES_A_SEED = 1 << 13
_LEAST_SEEDS, _MOST_SEEDS = 1 << 8, 1 << 17
_FOLLOWED_UP = 1 << 16  # seeds, once any two collide
_ENOUGH_COLLISIONS = 16  # to size the space within a bit


@contextmanager
def _without_warnings() -> Iterator[None]:
    """A generator may warn of overflow, at seeds that are not the user's."""
    with warnings.catch_warnings(action="ignore"):
        yield


@seeding_test(
    about=f"At least {LEAST_BITS} bits of the seed should change the stream.",
    gather=SeedProbe,
    rule=True,
    explains=-1,
)
@if_seeded
@_without_warnings()
def seed_bits(probe: SeedProbe, level: float) -> Outcome:
    if probe.obstacle:
        return Outcome.skipped(probe.obstacle)
    bits, _, reason = probe.width
    facts = {"seed_bits": bits}
    if bits == WIDEST:
        return Outcome.rule(
            True, f"each of {bits} bits of the seed changes the stream", facts=facts
        )
    finding = f"{bits:g} bits of the seed count: {reason}"
    if bits < LEAST_BITS:
        return Outcome.rule(False, f"only {finding}", facts=facts)
    probe.notes.append(finding)
    return Outcome.rule(True, finding, facts=facts)


def collision_tail(collisions: int, seeds: int) -> float:
    """Bounds the chance of so many among streams drawn evenly from the fewest that pass."""
    return float(nulls.poisson_tails(collisions, math.comb(seeds, 2) / 2**LEAST_BITS)[1])


def stages(planned_bytes: int) -> list[int]:
    """How many seeds to try: at first by the amount of the check, and never by the clock."""
    counts = [min(max(planned_bytes // _BYTES_A_SEED, _LEAST_SEEDS), _MOST_SEEDS)]
    while counts[-1] < _FOLLOWED_UP:
        counts.append(2 * counts[-1])
    return counts


@seeding_test(
    about=f"Random seeds should give one stream no more often than {LEAST_BITS}-bit seeds do.",
    gather=SeedProbe,
    weight=0.25,
    explains=-2,
)
@if_seeded
@_without_warnings()
def seed_collisions(probe: SeedProbe, level: float) -> Outcome:
    if probe.obstacle or probe.width.bits < LEAST_BITS:
        return Outcome.skipped(probe.obstacle or "too few bits of the seed count")
    planned = stages(probe.setting.total * probe.setting.stream.output_bytes)
    for seeds, pairs in probe.collisions(planned):
        p_value = multiplicity.corrected(collision_tail(len(pairs), seeds), len(planned))
        if not pairs or (len(pairs) >= _ENOUGH_COLLISIONS and p_value <= level):
            break
    numbers = {"seeds": seeds, "collisions": len(pairs)}
    if not pairs:
        seen = max(math.comb(seeds, 2) // 4, 1).bit_length() - 1  # then four would be expected
        clean = f"{seeds:,} random seeds all give different streams, so over {seen} bits count"
        return Outcome(p_value, clean, clean, numbers)
    bits = round(math.log2(math.comb(seeds, 2) / len(pairs)))
    finding = (
        f"about {bits} bits of the seed count: seeds {pairs[0][0]} and {pairs[0][1]} give one "
        f"stream, with {wording.plural(len(pairs), 'such collision')} among {seeds:,} random seeds"
    )
    probe.notes[:] = [finding] if p_value > level else []  # this outdates the count by single bits
    return Outcome(p_value, f"only {finding}", finding, numbers, {"seed_bits": bits})
