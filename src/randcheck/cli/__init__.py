"""The command line. Each module in `commands` adds its own to the app."""

import atexit
import gc
import os
import sys


def main(arguments: list[str] | None = None) -> None:
    # Idle BLAS threads spin, and would double the CPU time of work that never needs them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing numba and SciPy makes a million lasting objects; searching them for garbage,
    # as they come and again at exit, would cost half a second.
    gc.set_threshold(250_000)
    atexit.register(gc.freeze)
    from randcheck.cli.exit_code import exit_code

    sys.exit(exit_code(sys.argv[1:] if arguments is None else arguments))
