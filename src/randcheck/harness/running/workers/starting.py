"""Two ways to start a worker. Each gives its process, and the pipe whose closing kills it."""

import os
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from randcheck.harness.running.workers.child import FORKS, serve

_START = (
    "import sys; lifeline, *sys.path = sys.argv[1:]; del sys.argv[1:]; "
    "from randcheck.harness.running.workers.child import serve; serve(int(lifeline))"
)


@dataclass
class Fork:
    """As much of `Popen` as a worker needs."""

    pid: int
    stdin: IO[bytes]
    stdout: IO[bytes]
    returncode: int | None = None

    def poll(self) -> int | None:
        return self.wait(os.WNOHANG)

    def wait(self, options: int = 0) -> int | None:
        if self.returncode is None:
            ended, status = os.waitpid(self.pid, options)
            self.returncode = os.waitstatus_to_exitcode(status) if ended else None
        return self.returncode

    def terminate(self) -> None:
        os.kill(self.pid, signal.SIGTERM)


Started = tuple[subprocess.Popen[bytes] | Fork, int]


def spawn() -> Started:
    """From nothing, so that the user's script is not run again and needs no `__main__` guard."""
    held, lifeline = os.pipe()
    process = subprocess.Popen(
        [sys.executable, "-c", _START, str(held), *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        pass_fds=[held] if os.name == "posix" else [],
        start_new_session=True,
    )
    os.close(held)
    return process, lifeline


def can_fork() -> bool:
    """Another thread, even one of a C library, may hold a lock that a fork would never free."""
    threads = Path("/proc/self/task")
    return FORKS and threads.is_dir() and len(list(threads.iterdir())) == 1


def fork() -> Started:
    """As a copy of this process, which saves the second that imports take."""
    (held, lifeline), (tasks, stdin), (stdout, answers) = os.pipe(), os.pipe(), os.pipe()
    sys.stdout.flush()
    sys.stderr.flush()
    if not (pid := os.fork()):
        try:
            os.setpgid(0, 0)
            os.dup2(tasks, 0)
            os.dup2(answers, 1)
            for unused in (lifeline, tasks, stdin, stdout, answers):
                os.close(unused)
            serve(held)
        finally:
            os._exit(0)
    os.setpgid(pid, pid)  # here too, so that it can be killed as a group at once
    for unused in (held, tasks, answers):
        os.close(unused)
    return Fork(pid, os.fdopen(stdin, "wb"), os.fdopen(stdout, "rb")), lifeline
