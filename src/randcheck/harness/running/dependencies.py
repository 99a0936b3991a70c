"""What a result depended on, so that it is reused only while none of that has changed."""

import hashlib
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from randcheck.harness.imports import is_library, library_folders

_HASHED_BYTES = 16 << 20  # a larger file is known by its size and time

_opened: list[dict[str, bool]] = []  # for each recording under way: by path, whether written


def installed() -> list[str]:
    """The installed packages. Their lists of files tell two builds of one version apart."""
    found = (info for folder in library_folders() for info in Path(folder).glob("*.dist-info"))
    return sorted({f"{info.name} {file_digest(info / 'RECORD')}" for info in found})


def file_digest(path: str | Path) -> str | None:
    """Changes when the file, or the list of a folder's files, does. None for anything else."""
    try:
        status = os.stat(path)  # noqa: PTH116
        if stat.S_ISDIR(status.st_mode):
            return digest(sorted(inside.name for inside in Path(path).iterdir()))
        if not stat.S_ISREG(status.st_mode):
            return None
        if status.st_size > _HASHED_BYTES:
            return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except (OSError, ValueError):
        return None


def digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:32]


@contextmanager
def files_used() -> Iterator[list[str]]:
    """A list that is filled, at the end of the block, with the project's code and the data read."""
    _listen()
    used: list[str] = []
    opened: dict[str, bool] = {}
    _opened.append(opened)
    try:
        yield used
    finally:
        _opened[:] = [other for other in _opened if other is not opened]
    read = [path for path, written in opened.items() if not written]
    used += [*_of_the_project(read), *imported_files()]


def imported_files() -> list[str]:
    paths = (getattr(module, "__dict__", {}).get("__file__") for module in [*sys.modules.values()])
    return _of_the_project(path for path in paths if isinstance(path, str))


def _of_the_project(paths: Iterable[str]) -> list[str]:
    passing = (".pyc", ".nbi", ".nbc")
    return sorted(
        path
        for path in set(map(os.path.abspath, paths))
        if not (is_library(path) or path.endswith(passing) or path.startswith(("/proc/", "/sys/")))
        and os.path.isfile(path)  # noqa: PTH113
    )


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, details: tuple[object, ...]) -> None:
    if _opened and event == "open":
        path, _, flags = details
        if isinstance(path, str | bytes | os.PathLike) and isinstance(flags, int):
            name, writes = os.fsdecode(path), bool(flags & (os.O_WRONLY | os.O_RDWR))
            for opened in _opened:
                opened[name] = opened.get(name, False) or writes
