"""Processes that make calls for this one.

A process pool would not do: it fails every pending call when one process dies, cannot kill a
single call, and may not be started by a Dask worker.
"""

import math
import os
import pickle
import queue
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from randcheck.harness.errors import WorkerLost, describe_exit
from randcheck.harness.examination import Progress
from randcheck.harness.running.timeouts import overdue
from randcheck.harness.running.workers import starting
from randcheck.harness.running.workers.child import FORKS
from randcheck.harness.running.workers.tasks import Task

_POSIX = os.name == "posix"
_GRACE = 2.0  # seconds for a subject to hand over what it has found
_START_UP = 120.0  # seconds for imports, before a subject's own clock runs
_POLL = 0.05


class Abandoned(KeyboardInterrupt):
    """A call was stopped, and did not hand over what it had found in time."""


class Worker:
    """Leads its own process group, so that whatever a subject starts ends with it."""

    def __init__(self, started: starting.Started) -> None:
        self._process, self._lifeline = started
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def answer(
        self, task: Task, progress: Progress | None, stopped: Callable[[], bool]
    ) -> tuple[str, Any]:
        """The topic and content of the answer. Raises WorkerLost if there will be none."""
        self._hand_over(task)
        answer: tuple[str, Any] | None = None
        kill_at = time.monotonic() + (task.timeout or math.inf) + _START_UP
        leave_at = math.inf
        while time.monotonic() < kill_at:
            if leave_at == math.inf and stopped():
                self._signal(signal.SIGINT)
                leave_at = time.monotonic() + _GRACE
            if time.monotonic() > leave_at:
                raise Abandoned
            match self._next_message():
                case "progress", (done, total) if progress:
                    progress(done, total)
                case "clock", left:
                    kill_at = time.monotonic() + left + _GRACE
                case "returned" | "raised" | "unshippable" as topic, content:
                    answer, kill_at = (topic, content), math.inf
                case "ended", status:
                    if answer is None:
                        raise WorkerLost(describe_exit(status))
                    return answer
        raise WorkerLost(overdue(task.timeout or 0))

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._signal(signal.SIGKILL if _POSIX else signal.SIGTERM)
        self._process.wait()
        os.close(self._lifeline)
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _hand_over(self, task: Task) -> None:
        assert self._process.stdin
        with suppress(OSError):  # its death is reported in the usual way
            pickle.dump(task, self._process.stdin)
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as answers, suppress(Exception):  # the end, or a torn message
            while True:
                self._messages.put(pickle.load(answers))

    def _next_message(self) -> tuple[str, Any]:
        status = self._process.poll()
        try:
            return self._messages.get(timeout=_POLL)
        except queue.Empty:
            return ("quiet", None) if status is None else ("ended", status)

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            if _POSIX:
                os.killpg(self._process.pid, number)
            else:
                self._process.terminate()


class Workers:
    """Starts workers as calls need them, and keeps them for the next. Threads may share it."""

    def __init__(self, forks: int = 0) -> None:
        """So many are forked at once: all before any is listened to, as that takes a thread."""
        started = [starting.fork() for _ in range(forks)]
        self._idle = [Worker(each) for each in started]
        self._lock = threading.Lock()
        self._stopped = threading.Event()

    def call(self, task: Task, progress: Progress | None = None) -> tuple[str, Any]:
        """An answer for `unpack`. It never raises for the subject's sake."""
        if self._stopped.is_set():
            return "raised", pickle.dumps(KeyboardInterrupt())
        worker, reusable = self._idle_or_new(), False
        try:
            answer = worker.answer(task, progress, self._stopped.is_set)
            reusable = FORKS or not task.pristine
        except (WorkerLost, KeyboardInterrupt) as loss:
            answer = "raised", pickle.dumps(loss)
        finally:
            with self._lock:
                if reusable and not self._stopped.is_set():
                    self._idle.append(worker)
                else:
                    worker.close()
        return answer

    def stop(self) -> None:
        """Interrupt the calls under way, and take no more."""
        self._stopped.set()
        self.close_idle()

    def close_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def _idle_or_new(self) -> Worker:
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                if worker.alive:
                    return worker
                worker.close()
        return Worker(starting.spawn())
