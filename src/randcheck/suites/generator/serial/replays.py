"""Stretches of output that come a second time, however far apart.

Detects a buffer that is replayed. The 32 bytes after each anchor byte are filed by their hash;
anchors depend on content alone, so a replayed stretch has the same ones. A sound stream matches
only when two 64-bit hashes collide, so its count of matches is Poisson with a tiny mean.
"""

from typing import Self

import numpy as np
from numpy.typing import NDArray

from randcheck.harness.decorators import register_test
from randcheck.harness.verdicts import Outcome
from randcheck.maths import nulls
from randcheck.maths.arrays import U64, Indices, Words
from randcheck.maths.compiled import in_place
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.bits import pack
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.tally import Setting

WINDOW = 32  # bytes, which hold at least 128 bits of output
_ANCHOR = 0x49
_SLOT_BITS = 19
_DENSE_OUTPUTS = 1 << 24  # after these, an anchor is the low 9 bits of a 32-bit word


@in_place
def find_sparse_anchors(words: NDArray[np.uint32], places: Indices) -> int:
    """The last anchor in each group of 64 words; the inner loop becomes a few vector steps."""
    found = 0
    for start in range(0, len(words) - 63, 64):
        group, last = words[start : start + 64], np.int32(0)
        for i in range(len(group)):
            marked = np.uint32(group[i] & np.uint32(0x1FF)) == np.uint32(_ANCHOR)
            last = max(last, np.int32(i + 1) if marked else np.int32(0))
        places[found] = 4 * (start + last - 1)
        found += int(last > 0)
    return found


@in_place
def file_windows(
    words: Words, places: Indices, start: int, table: Words, hashes: Words
) -> tuple[int, np.int64, np.int64]:
    """How many windows were on file already, and the two places of the first of them."""
    for k in range(len(places)):
        at, shift = (places[k] + 1) >> 3, U64(8 * ((places[k] + 1) & 7))
        slot = check = U64(1)  # two hashes, so that the slot gives away nothing of the check
        for i in range(U64(at), U64(at + WINDOW // 8)):
            word = words[i] >> shift | words[i + U64(1)] << U64(1) << (U64(63) - shift)
            slot = (slot + word) * U64(0x9E3779B97F4A7C15)
            check = (check ^ (check >> U64(32)) ^ word) * U64(0xD1342543DE82EF95)
        hashes[k, 0], hashes[k, 1] = slot >> U64(64 - _SLOT_BITS), check
    hits, first, second = 0, np.int64(0), np.int64(0)
    for k in range(len(places)):  # a short loop of its own waits for many slots at once
        slot, check = hashes[k, 0], hashes[k, 1]
        if table[slot, 0] == check:
            if hits == 0:
                first, second = np.int64(table[slot, 1]), start + places[k]
            hits += 1
        table[slot, 0], table[slot, 1] = check, start + places[k]
    return hits, first, second


class Anchors(Additive):
    summed = ("bytes", "lookups", "hits")
    working = ("table",)

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.table = np.zeros((1 << _SLOT_BITS, 2), U64)  # a hash, and the byte it was seen at
        self.bytes = self.lookups = self.hits = 0
        self.first_hit = [0, 0]

    def update(self, block: Block) -> None:
        bits = (block.size - 1).bit_length()
        data = (block.values if bits > 16 else pack(block.values, bits)).view(np.uint8)
        starts = data[: -WINDOW - 16]  # a window is read as whole words, which reach past its end
        if block.start < _DENSE_OUTPUTS:
            places = np.flatnonzero(starts == _ANCHOR)
        else:
            places = np.empty(len(data) // 256 + 1, np.int64)
            places = places[: find_sparse_anchors(starts.view(np.uint32), places)]
        words = data[: len(data) & ~7].view(U64)
        hashes = np.empty((len(places), 2), U64)
        hits, *found = file_windows(words, places, self.bytes, self.table, hashes)
        if hits and not self.hits:
            self.first_hit = [int(place) for place in found]
        self.hits += hits
        self.lookups += len(places)
        self.bytes += len(data)

    def absorb(self, other: Self) -> None:
        if not self.hits:
            self.first_hit = other.first_hit
        super().absorb(other)


@register_test(
    "generator",
    "repeated_stretches",
    suite="serial",
    about="No stretch of 32 bytes should ever come a second time.",
    gather=Anchors,
    weight=0.1,
    explains=54,
)
def judge(tally: Anchors, level: float) -> Outcome:
    if not tally.lookups:
        return Outcome.too_short()
    first, second = (place * tally.seen // tally.bytes + 1 for place in tally.first_hit)
    deficit = tally.setting.bits * tally.hits / tally.lookups
    return Outcome(
        float(nulls.poisson_tails(tally.hits, tally.lookups * 2.0**-63)[1]),
        f"the stretch around output {first:,} comes again {second - first:,} outputs later "
        f"({tally.hits:,} of {tally.lookups:,} sampled stretches came twice)",
        f"none of {tally.lookups:,} sampled stretches came twice",
        {"sampled": tally.lookups, "repeated": tally.hits, "entropy_deficit": deficit},
    )
