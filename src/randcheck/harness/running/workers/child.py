"""A worker's side: takes tasks on stdin, and answers on stdout.

Messages are ("progress", (done, total)), ("clock", seconds left), ("returned", pickle),
("raised", pickle), ("unshippable", None), and last ("ended", exit status).
"""

import importlib
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from typing import IO, Any

import cloudpickle

from randcheck.harness import catalog, garbage
from randcheck.harness.errors import InputError, describe, show_traceback
from randcheck.harness.running import timeouts
from randcheck.harness.running.compiling import warm_up
from randcheck.harness.running.supervisor import die_with_parent
from randcheck.harness.running.workers.tasks import Task

# Only there is a fork safe after NumPy has loaded. Elsewhere a worker takes one pristine task.
FORKS = sys.platform == "linux"

_PROGRESS_SECONDS = 0.1

_answers: IO[bytes]
_progress_due = 0.0
_sending = threading.RLock()


def serve(lifeline: int) -> None:
    global _answers
    garbage.collect_seldom()
    die_with_parent(lifeline, -os.getpid())
    tasks, _answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a subject prints must not reach the answers
    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    timeouts.observers.append(partial(_send, "clock"))
    with suppress(EOFError, BrokenPipeError):
        while True:
            task = pickle.load(tasks)
            _prepare(task)
            _send("ended", _answer_in_fork(task) if task.pristine and FORKS else _answer(task))


def report_progress(name: str, done: int, total: int) -> None:
    """Not for every block, since each message wakes two threads of the other process."""
    global _progress_due
    if done >= total or time.monotonic() >= _progress_due:
        _progress_due = time.monotonic() + _PROGRESS_SECONDS
        _send("progress", (done, total))


def _send(topic: str, content: Any) -> None:
    with _sending:
        _answers.write(pickle.dumps((topic, content)))
        _answers.flush()


def _prepare(task: Task) -> None:
    with suppress(OSError):  # a cluster's machine may not share the folder
        os.chdir(task.folder)
    sys.path += [entry for entry in task.path if entry not in sys.path]
    catalog.load(task.kind)
    for name in task.preload:
        importlib.import_module(name)
    if task.pristine and task.kind == "generator":  # or each fork would, for its compiled tests
        warm_up()


def _answer_in_fork(task: Task) -> int:
    """As clean as a new process, without the seconds that its imports would take."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    try:
        _answer(task)
        sys.stderr.flush()
    finally:
        os._exit(0)


def _answer(task: Task) -> int:
    try:
        call = pickle.loads(task.call)
    except Exception:
        _send("unshippable", None)
        return 0
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            value = call()
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    except BaseException as error:
        _send("raised", pickle.dumps(_portable(error)))
        return 0
    try:
        _send("returned", cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError):
        _send("unshippable", None)
    return 0


def _portable(error: BaseException) -> BaseException:
    """A traceback does not pickle, so the error is put into words here."""
    if isinstance(error, KeyboardInterrupt):
        return error
    show_traceback(error)
    return InputError(describe(error))
