"""For the processes that are randcheck's own: the command line, and its workers."""

import gc


def collect_seldom() -> None:
    """Importing numba and SciPy makes a million lasting objects, and compiling makes more.

    Searching them for garbage as they come would cost half a second.
    """
    gc.set_threshold(250_000)
