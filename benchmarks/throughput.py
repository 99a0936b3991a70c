"""Time and memory on a sound generator, beside the peers.

python -m benchmarks.throughput [--practrand RNG_test] [--smokerand PATH] [--smallcrush PATH]

The SmallCrush program must run that battery on 32-bit words from its standard input.
"""

import argparse
import os
import shlex
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.timing import RANDCHECK, compiled_zoo, measure

TURNS = 5
LONG = ("--bytes", "4GiB", "--jobs")


def add_peer_arguments(parser):
    for peer in ("practrand", "smokerand", "smallcrush"):
        parser.add_argument(f"--{peer}", metavar="PATH")


def row(name, usage):
    print(f"| {name} | {usage.cpu:.2f} | {usage.wall:.2f} | {usage.mebibytes:.0f} |", flush=True)


def in_turns(runs):
    """Prints each run's middle time. They take turns, so that a busy spell of the host hits all."""
    turns = [{name: run() for name, run in runs.items()} for _ in range(TURNS)]
    for name in runs:
        row(name, sorted((turn[name] for turn in turns), key=lambda usage: usage.wall)[TURNS // 2])
    return turns


def first_run(command, source=None):
    with TemporaryDirectory() as empty:
        caches = {"NUMBA_CACHE_DIR": empty, "MPLCONFIGDIR": empty}
        return measure(command, source, environment=caches)


def comparisons(peers, source):
    """Pairs of runs, each with the measure by which the first is divided by the second."""
    piped = [*RANDCHECK, "generator", "-"]
    warm = "`quick` through a pipe", partial(measure, piped, source)
    cold = "`quick` through a pipe, first run", partial(first_run, piped, source)
    long = "4 GiB through a pipe, `--jobs 1`", partial(measure, [*piped, *LONG, "1"], source)
    named = [*RANDCHECK, "generator", "sfc64", *LONG]
    one = "4 GiB of `sfc64`, `--jobs 1`", partial(measure, [*named, "1"])
    two = "4 GiB of `sfc64`, `--jobs 2`", partial(measure, [*named, "2"])
    split = f"{two[0]} `--streams 2`", partial(measure, [*named, "2", "--streams", "2"])
    # No way of sharing out the work can gain more from the second core than this shows.
    line = shlex.join([*named, "1"])
    both = "Two such runs at once", partial(measure, ["sh", "-c", f"{line} & {line}; wait"])
    found = [(both, one, "wall"), (one, split, "wall"), (one, two, "wall")]
    if peers.smokerand:
        command = [peers.smokerand, "express", "stdin64"]
        express = "SmokeRand express", partial(measure, command, source)
        found += [(warm, express, "wall"), (cold, express, "wall")]
    if peers.practrand:
        command = [peers.practrand, "stdin64", "-tlmin", "4GB", "-tlmax", "4GB"]
        found.append((("PractRand, 4 GiB", partial(measure, command, source)), long, "cpu"))
    return [warm, cold, long], found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_peer_arguments(parser)
    peers = parser.parse_args()
    print("| Run | CPU s | Wall s | Peak MiB |\n" + "| --- " * 4 + "|")
    with compiled_zoo() as zoo, TemporaryDirectory() as cache:
        source = [zoo, "sfc64"]
        os.environ["XDG_CACHE_HOME"] = cache  # where finished streams are saved
        ours, pairs = comparisons(peers, source)
        runs = {
            "`--help`": partial(measure, [*RANDCHECK, "--help"]),
            "`quick` on `numpy.PCG64`": partial(measure, [*RANDCHECK, "generator", "numpy.PCG64"]),
            **dict(run for *both, _ in pairs for run in both),  # those compared run close together
            **dict(ours),
        }
        for _, run in ours:  # compiles their kernels
            run()
        turns = in_turns(runs)
        longer = [*RANDCHECK, "generator", "-", "--bytes", "16GiB"]
        row("16 GiB through a pipe", measure(longer, source))
        if peers.smallcrush:
            row("SmallCrush", measure([peers.smallcrush], source))
    for (above, _), (below, _), clock in pairs:
        ratios = sorted(getattr(t[above], clock) / getattr(t[below], clock) for t in turns)
        spread = f"from {ratios[0]:.2f} to {ratios[-1]:.2f}"
        print(f"{above}, over {below}: {ratios[TURNS // 2]:.2f} in {clock} time ({spread})")


if __name__ == "__main__":
    main()
