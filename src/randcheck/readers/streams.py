"""A recording as a stream of numbers: the one reader behind generators and files of draws."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from randcheck.harness import wording
from randcheck.harness.errors import InputError
from randcheck.readers import columns
from randcheck.readers.cells import Notation, unwrapped
from randcheck.readers.layout import Layout
from randcheck.readers.printing import Printed
from randcheck.readers.sources import Source
from randcheck.readers.tables import RowParser
from randcheck.readers.text import Text

Array = NDArray[Any]

TOO_WIDE = "its numbers are wider than 64 bits; split them into words of at most 64"
_CELLS_SAMPLED = 4000
_CACHE_LINE = 64  # bytes


@dataclass(frozen=True)
class Numbers:
    """`read(count)` gives a new array of `count` rows, and fewer only at the end."""

    read: Callable[[int], Array]
    notes: list[str] = field(default_factory=list)  # grows as the numbers are read
    names: list[str] = field(default_factory=list)
    printed: Printed | None = None  # for text
    bits: int | None = None  # in a number, where the digits of a text show it
    width: int = 0  # bytes in a number of binary data
    bit_string: bool = False  # single bits that run on, and are to be judged as words
    spare_bits: list[int] = field(default_factory=list)  # after binary data's last whole word
    ends: tuple[int, int] | None = None  # of the range, where the characters of a text show it


class Blocks:
    """Cuts blocks of any lengths into the lengths that are asked for."""

    def __init__(self, blocks: Iterator[Array]) -> None:
        self._blocks = blocks
        self._held: Array = next(blocks, np.empty(0, np.int64))

    def read(self, count: int) -> Array:
        parts = []
        while count > len(self._held) and (block := next(self._blocks, None)) is not None:
            parts.append(self._held)
            count -= len(self._held)
            self._held = block
        parts.append(self._held[:count])
        self._held = self._held[count:]
        return _joined([part for part in parts if len(part)] or parts)


class BlockFile:
    """Blocks of bytes as a file to read."""

    def __init__(self, blocks: Iterator[Array]) -> None:
        self._blocks = Blocks(blocks)

    def readinto(self, buffer: memoryview) -> int:
        block = self._blocks.read(len(buffer))
        buffer[: len(block)] = block.tobytes()
        return len(block)

    def close(self) -> None:
        """What the blocks come from is closed by its owner."""


def decoded_source(blocks: Iterator[bytes], notes: list[str]) -> Source:
    """The bytes that a text stands for."""
    source = Source(BlockFile(np.frombuffer(block, np.uint8) for block in blocks))
    source.notes = notes
    return source


def _joined(parts: list[Array]) -> Array:
    # NumPy would join int64 and uint64 as floats, and lose their low bits.
    signs = {part.dtype.kind for part in parts}
    if signs == {"i", "u"} and all(part.min() >= 0 for part in parts):
        parts = [part.astype(np.uint64) for part in parts]
    return np.concatenate(parts)


def from_binary(
    source: Source, word: str, wanted: Sequence[str], notes_spare: bool = True
) -> Numbers:
    """Words of a NumPy type such as "<u4", read straight into the arrays that are handed on."""
    if wanted:
        raise InputError("binary data has no columns; leave --column out")
    dtype = np.dtype(word)
    spare_bits: list[int] = []

    def read(count: int) -> Array:
        words = _aligned_bytes(count * dtype.itemsize).view(dtype)
        filled, spare = divmod(source.readinto(words.view(np.uint8)), dtype.itemsize)
        if spare:
            spare_bits.extend(np.unpackbits(words[filled:].view(np.uint8)[:spare]).tolist())
        if spare and notes_spare:
            note = f"left out the last {wording.plural(spare, 'byte')}: not a whole word"
            source.notes.append(note)
        return words[:filled].astype(dtype.newbyteorder("="), copy=False)

    return Numbers(read, source.notes, width=dtype.itemsize, spare_bits=spare_bits)


def _aligned_bytes(count: int) -> Array:
    """At the start of a cache line, so that no vector of them has to be fetched from two."""
    room = np.empty(count + _CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % _CACHE_LINE :][:count]


def from_arrays(blocks: Iterator[Array], wanted: Sequence[str], flat: bool) -> Numbers:
    """Runs of whole rows. With `flat`, rows run on from one to the next."""
    shaped = Blocks(_shaped(_chosen(block, wanted), flat) for block in blocks)
    return Numbers(shaped.read, width=shaped.read(0).itemsize)


def _chosen(block: Array, wanted: Sequence[str]) -> Array:
    if fields := block.dtype.names:
        return block[fields[columns.one_of(fields, wanted, "fields")]]
    width = block.shape[1] if block.ndim > 1 else 1
    chosen = [columns.find(column, [], width) for column in wanted]
    return block[:, chosen] if chosen and block.ndim > 1 else block


def _shaped(block: Array, flat: bool) -> Array:
    return block.reshape(-1) if flat or block.size == len(block) else block


def from_text(text: Text, layout: Layout, wanted: Sequence[str], flat: bool) -> Numbers:
    """The data columns of a table, or the `wanted` ones."""
    notes = text.source.notes
    notes += _skipped_title(layout)
    chosen: list[int] | None
    if wanted:
        chosen = [columns.find(column, layout.names, layout.width) for column in wanted]
    else:
        chosen = _data_columns(layout, notes)
        chosen = _without_clocks(layout, chosen, notes) if flat else chosen
    names = [layout.name(column) for column in chosen] if layout.names else []
    if flat and len(names) > 1 and not wanted:
        raise InputError(
            f"it has several columns ({columns.listed(names)}); pick one with --column"
        )
    decimal = layout.dialect.notation.base == 10
    every_cell = len(chosen) == layout.width and not names[1:]
    if not wanted and (
        layout.ragged or (flat and every_cell and (layout.width > 1 or not decimal))
    ):
        chosen = None
    cells = (
        cell
        for row in layout.rows
        for cell in (row if chosen is None else [row[at] for at in chosen if at < len(row)])
    )
    sampled = [cell for cell, _ in zip(cells, range(_CELLS_SAMPLED), strict=False)]
    printed = Printed.of(sampled, layout.dialect.notation)
    whole = printed.whole and not any("p" in cell.lower() for cell in sampled)  # as in 0x1p-3
    table = RowParser(text, layout, chosen, whole, notes=None if layout.names else notes)
    blocks = Blocks(_shaped(rows, flat) for rows, _ in table)
    return Numbers(
        blocks.read, notes, names, printed, _bits_shown(sampled, layout.dialect.notation)
    )


def _bits_shown(cells: list[str], notation: Notation) -> int | None:
    words = {unwrapped(cell).lower() for cell in cells} - {""}
    if notation.base in (2, 16) and words:
        prefix, bits = ("0b", 1) if notation.base == 2 else ("0x", 4)
        return bits * max(len(word.removeprefix(prefix)) for word in words)
    values = {notation.value(word) for word in list(words)[:9]}
    return 1 if values == {0, 1} and len(cells) >= 32 else None


def _skipped_title(layout: Layout) -> list[str]:
    count = len(layout.title)
    return [f"skipped {wording.plural(count, 'line')} above the numbers"] if count else []


def _data_columns(layout: Layout, notes: list[str]) -> list[int]:
    if layout.ragged:
        return layout.numeric
    data = [column for column in layout.numeric if not _is_index(layout, column)]
    if not data and layout.numeric[-1] < layout.width - 1:
        raise InputError(
            f"only column {layout.name(layout.numeric[-1])} holds numbers, which count rows; "
            "check the other columns, or pick it with --column"
        )
    data = data or layout.numeric[-1:]
    unused = sorted(set(range(layout.width)) - set(data))
    if left := [layout.name(at) for at in unused if any(map(str.strip, layout.cells(at)))]:
        notes.append(f"left out as labels or row numbers: column {columns.listed(left)}")
    return data


def _without_clocks(layout: Layout, data: list[int], notes: list[str]) -> list[int]:
    """If every column rises, the generator itself counts, and its last column is judged."""
    if layout.ragged or len(data) < 2:
        return data
    value = layout.dialect.notation.value
    clocks = [
        column
        for column in data
        if columns.rises([v for cell in layout.cells(column) if (v := value(cell)) is not None])
    ]
    clocks = clocks[:-1] if clocks == data else clocks
    if clocks:
        names = columns.listed([layout.name(column) for column in clocks])
        notes.append(f"left out as it only rises, like a clock or a counter: column {names}")
    return [column for column in data if column not in clocks]


def _is_index(layout: Layout, column: int) -> bool:
    name = layout.names[column] if layout.names else "?"
    leads = column == layout.numeric[0]
    if columns.is_chain(name) or (leads and columns.is_row_names(name)):
        return True
    if not (leads or columns.may_count(name)):
        return False
    values = [layout.dialect.notation.value(cell) for cell in layout.cells(column)]
    if any(map(columns.is_chain, layout.names)) and columns.may_count(name):
        return all(isinstance(value, int) for value in values)
    return columns.counts_rows([value for value in values if value is not None], name)
