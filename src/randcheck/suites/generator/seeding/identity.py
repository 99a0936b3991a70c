"""Exact comparisons of streams: equal for one seed, and with nothing in common for two."""

import numpy as np

from randcheck.harness.contracts.generator import Values
from randcheck.harness.verdicts import Outcome
from randcheck.suites.generator.seeding.streams import Seeds, if_seeded, seeding_test

_COMPARED = 1000


@seeding_test(about="One seed should always give one stream.", rule=True, explains=8)
@if_seeded
def same_seed(seeds: Seeds, level: float) -> Outcome:
    first, _, again = seeds.of_seeds([0, 1, 0], _COMPARED)
    seed = seeds.setting.options.seed
    differing = np.flatnonzero(first != again)
    if len(differing):
        fault = f"seed {seed} gave two streams, which differ from output {differing[0] + 1:,} on"
        return Outcome.rule(False, fault)
    return Outcome.rule(True, f"seed {seed} gave the same {len(first):,} outputs twice")


@seeding_test(about="Different seeds should give different streams.", rule=True, explains=-3)
@if_seeded
def distinct_seeds(seeds: Seeds, level: float) -> Outcome:
    base, heads = seeds.setting.options.seed, seeds.heads
    first_with: dict[bytes, int] = {}
    firsts = [first_with.setdefault(row.tobytes(), i) for i, row in enumerate(heads)]
    spread = f"{len(heads):,} seeds give {len(first_with):,} different streams"
    for index, first in enumerate(firsts):
        if first != index:
            same = f"seeds {base + first} and {base + index} give the same stream"
            return Outcome.rule(False, f"{same}; {spread}")
    return Outcome.rule(True, spread)


@seeding_test(
    about="Streams from nearby seeds, or split from one, should not run into each other.",
    rule=True,
    explains=-4,
)
@if_seeded
def stream_overlap(seeds: Seeds, level: float) -> Outcome:
    lengths = {}
    for source, streams in seeds.parallel():
        lengths[source] = streams.shape[1]
        if found := find_overlap(streams, seeds.window):
            later, earlier, offset = found
            return Outcome.rule(
                False,
                f"streams from {source} overlap: number {later} is number {earlier} "
                f"from output {offset + 1:,} on",
            )
    sources, length = " or ".join(lengths), min(lengths.values())
    return Outcome.rule(True, f"no streams from {sources} meet within {length:,} outputs")


def find_overlap(streams: Values, window: int) -> tuple[int, int, int] | None:
    """(i, j, offset) where stream i begins inside stream j, as one of two that overlap must."""
    if streams.shape[1] < window:
        return None
    heads = [stream[:window].tobytes() for stream in streams]
    for earlier, stream in enumerate(streams):
        data = stream.tobytes()
        for later, head in enumerate(heads):
            if later != earlier and (place := data.find(head)) >= 0:
                return later, earlier, place // streams.itemsize
    return None
