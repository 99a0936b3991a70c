"""Counts of keys of up to 16 bits."""

from collections.abc import Iterator

import numpy as np

from randcheck.maths.arrays import Counts
from randcheck.suites.comparisons import Comparison
from randcheck.suites.generator.engine.additive import Additive
from randcheck.suites.generator.engine.block import Block
from randcheck.suites.generator.engine.count_tables import count_into
from randcheck.suites.generator.engine.packing import Packing
from randcheck.suites.generator.engine.tables import enough_for, table_comparisons
from randcheck.suites.generator.engine.tally import Setting


class Histograms(Additive):
    """One table for each packing."""

    summed = ("tables",)

    def __init__(self, setting: Setting, packings: list[Packing]) -> None:
        super().__init__(setting)
        self.tables = {packing: np.zeros(1 << packing.key_bits, np.int64) for packing in packings}

    def update(self, block: Block) -> None:
        for packing, counts in self.tables.items():
            count_into(packing.keys(packing.words(block)).astype(np.uint16), counts)

    def comparisons(self) -> Iterator[Comparison]:
        for packing, counts in self.tables.items():
            yield from _finest_table(packing, counts)


def _finest_table(packing: Packing, counts: Counts) -> list[Comparison]:
    """With little data, give up bits of each field first, and then whole fields."""
    total = int(counts.sum())
    width, per = packing.width, packing.per
    while not enough_for(1 << width * per, total):
        width, per = (width - 1, per) if width > 1 else (1, per - 1)
        if per < min(packing.per, 2):
            return []
    spare = packing.width - width
    keep_low = packing.shift == 0 and packing.width < packing.bits
    if (width, per) != (packing.width, packing.per):
        field = (1 << spare, 1 << width) if keep_low else (1 << width, 1 << spare)
        cube = counts.reshape(*field * per, -1)
        for axis in (*range(0 if keep_low else 1, 2 * per, 2), 2 * per):
            cube = cube.sum(axis, keepdims=True)  # several times quicker than all axes at once
        counts = cube.ravel()
    shift = packing.shift + (0 if keep_low else spare)
    coarse = Packing(packing.bits, shift, width, per, packing.stride, packing.word)

    def name_cell(cell: int) -> str:
        fields = [str(cell >> width * i & (1 << width) - 1) for i in reversed(range(per))]
        return "".join(fields) if width == 1 or per == 1 else f"({', '.join(fields)})"

    return table_comparisons(str(coarse), counts, name_cell)
