"""The command line. Each module in `commands` adds its own to the app."""

import atexit
import gc
import os
import sys

from randcheck.harness import garbage


def main(arguments: list[str] | None = None) -> None:
    # Idle BLAS threads spin, and would double the CPU time of work that never needs them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    garbage.collect_seldom()
    atexit.register(gc.freeze)  # so that the exit does not search for garbage either
    from randcheck.cli.exit_code import exit_code

    sys.exit(exit_code(sys.argv[1:] if arguments is None else arguments))
