"""The long, independent parts of one job: `Examination.in_parts`.

They run on threads, in processes or on a cluster. Each is saved as it finishes, and all come back
in order and through the same bytes, so that nothing depends on where they ran.
"""

import io
import pickle
import sys
import zlib
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import Any

import numpy as np

from randcheck.harness import registry
from randcheck.harness.errors import WorkerLost
from randcheck.harness.examination import Examination, PartWork
from randcheck.harness.running.isolation import nature
from randcheck.harness.running.job import Job, Resources, open_subject
from randcheck.harness.running.resuming import PartStore
from randcheck.harness.running.workers import child
from randcheck.harness.running.workers.pools import LocalPool, open_pool
from randcheck.harness.running.workers.starting import can_fork
from randcheck.harness.running.workers.tasks import Pool, Unshippable, pack, unpack

# Threads wait for the interpreter's lock, which soon costs more than starting processes does.
_MOST_THREADS, _LONGEST_ON_A_THREAD = 4, 1 << 25
_AHEAD = 2  # parts under way or waiting their turn, for each slot
_POLL_SECONDS = 0.25


class Parts:
    def __init__(
        self, job: Job, resources: Resources, subject: Any, exam: Examination[Any]
    ) -> None:
        self._job, self._resources, self._subject, self._exam = job, resources, subject, exam
        self._store = PartStore(resources.state, job) if resources.saves else None
        self._sizes: list[int] = []
        self._done: dict[int, int] = {}  # the progress of each that was not saved
        self._stopped = False

    def run(self, work: PartWork, sizes: list[int]) -> Generator[Any, None, None]:
        self._sizes = sizes
        saved = self._saved()
        todo = [part for part in range(len(sizes)) if part not in saved]
        self._done = dict.fromkeys(todo, 0)
        with ExitStack() as stack:
            results = stack.enter_context(closing(self._results(work, todo, stack)))
            for part in range(len(sizes)):
                yield self._recall(work, part) if part in saved else _decode(next(results))
        if self._store:
            self._store.clear()

    def _saved(self) -> set[int]:
        if not (self._store and self._resources.resumes):
            return set()
        parts = set(filter(self._store.holds, range(len(self._sizes))))
        streams = self._exam.options.parts
        done = f"{sum(part < streams for part in parts)} of {streams} streams"
        print(f"randcheck: resuming with {done} finished", file=sys.stderr)
        return parts

    def _recall(self, work: PartWork, part: int) -> Any:
        assert self._store
        try:
            return _decode(self._store.recall(part))
        except (OSError, zlib.error, pickle.UnpicklingError):  # it is damaged
            return _decode(self._here(work, self._resources.cores, part))

    def _results(
        self, work: PartWork, todo: list[int], stack: ExitStack
    ) -> Generator[bytes, None, None]:
        cores = self._resources.cores
        call, slots = self._sharing(work, min(cores, len(todo)), stack)
        finished = 0
        with suppress(Unshippable):
            for data in self._concurrently(call, slots, todo) if call else ():
                finished += 1
                yield data
        for part in todo[finished:]:
            yield self._here(work, cores, part, self._report)

    def _sharing(
        self, work: PartWork, slots: int, stack: ExitStack
    ) -> tuple[Callable[[int], bytes] | None, int]:
        """What does one part beside others, if anything can, and how many at once."""
        job, cores = self._job, self._resources.cores
        scheduler = None if nature(job) == "native" else self._resources.scheduler
        if nature(job) == "local" or not (scheduler or slots > 1):
            return None, 1
        # A user's generator may keep its state in a global, which no thread or fork may share.
        is_ours = nature(job) == "built-in" and not registry.own_plugins(job.kind)
        pool: Pool
        if scheduler or not is_ours:
            pool = open_pool(cores, scheduler)
        elif can_fork() and not job.timeout:  # a fork would inherit the clock
            pool = LocalPool(slots, forked=True)
        elif max(self._sizes) <= _LONGEST_ON_A_THREAD and slots <= _MOST_THREADS:
            return partial(self._here, work, cores // slots), slots
        else:
            pool = LocalPool(slots)
        stack.callback(pool.close)
        return partial(self._away, work, pool), pool.slots

    def _concurrently(
        self, call: Callable[[int], bytes], slots: int, todo: list[int]
    ) -> Generator[bytes, None, None]:
        threads, pending = ThreadPoolExecutor(slots), list[Future[bytes]]()
        waiting = todo[::-1]
        try:
            while waiting or pending:
                while waiting and len(pending) < _AHEAD * slots:
                    pending.append(threads.submit(call, waiting.pop()))
                if wait(pending[:1], _POLL_SECONDS).done:
                    yield pending.pop(0).result()
                self._report()
        finally:
            self._stopped = bool(pending)
            threads.shutdown(wait=False, cancel_futures=True)

    def _report(self) -> None:
        self._exam.progress(sum(self._done.values()), sum(self._sizes[part] for part in self._done))

    def _here(
        self, work: PartWork, threads: int, part: int, report: Callable[[], None] | None = None
    ) -> bytes:
        def progress(done: int, total: int) -> None:
            self._done[part] = done
            if report:
                report()
            elif self._stopped:
                raise KeyboardInterrupt

        exam = Examination(self._exam.options, self._exam.tests, progress, threads=threads)
        return self._keep(part, _encode(work(self._subject, exam, part)))

    def _away(self, work: PartWork, pool: Pool, part: int) -> bytes:
        job = self._job
        call = partial(_work_elsewhere, job, work, part)
        task = pack(call, job.kind, pristine=nature(job) != "built-in", stateless=True)

        def attempt() -> bytes:
            answer = pool.submit(task, lambda done, _: self._done.__setitem__(part, done))
            data: bytes = unpack(answer.result())
            return self._keep(part, data)

        with suppress(WorkerLost):  # once is bad luck; twice, and the subject kills its worker
            return attempt()
        return attempt()

    def _keep(self, part: int, data: bytes) -> bytes:
        self._done[part] = self._sizes[part]
        if self._store:
            self._store.save(part, data)
        return data


def _work_elsewhere(job: Job, work: PartWork, part: int) -> bytes:
    exam = Examination(job.options, [], partial(child.report_progress, job.name))
    return _encode(work(open_subject(job, exam), exam, part))


def _encode(result: Any) -> bytes:
    data = io.BytesIO()
    _NarrowingPickler(data, protocol=4).dump(result)
    return zlib.compress(data.getbuffer(), level=0)  # for its checksum


def _decode(data: bytes) -> Any:
    return _DataUnpickler(io.BytesIO(zlib.decompress(data))).load()


class _NarrowingPickler(pickle.Pickler):
    """Tables of counts fit in a byte or two a cell, and are far quicker to narrow than to zip."""

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, np.ndarray) and item.size and item.dtype.kind in "iu":
            narrow = np.result_type(*map(np.min_scalar_type, (item.min(), item.max())))
            if narrow.itemsize < item.itemsize:
                return np.asarray, (item.astype(narrow), item.dtype)
        return NotImplemented


class _DataUnpickler(pickle.Unpickler):
    """A folder of saves may be shared, as a CI cache is, so it must not be a way to run code."""

    _OURS = ("randcheck.suites.", "randcheck.harness.verdicts", "randcheck.harness.figures")
    _OTHERS = frozenset(
        {
            ("collections", "Counter"),
            ("numpy", "asarray"),
            ("numpy", "dtype"),
            ("numpy", "ndarray"),
            ("numpy._core.multiarray", "_reconstruct"),
            ("numpy._core.multiarray", "scalar"),
        }
    )

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in self._OTHERS:
            return super().find_class(module, name)
        if module.startswith(self._OURS):
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not data")
