import os
import signal
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from packaging.version import Version

from randcheck.harness import garbage, registry

pytest_plugins = ["tests.projects"]

garbage.collect_seldom()

# Tests run side by side, where BLAS threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# On AMD's Zen 4, NumPy sorts five times as fast without AVX-512. These are the names since 2.4.
_PROCESSOR = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
_IS_ZEN = "AuthenticAMD" in _PROCESSOR and "avx512f" in _PROCESSOR
if _IS_ZEN and Version(metadata.version("numpy")) >= Version("2.4"):
    os.environ.setdefault("NPY_DISABLE_CPU_FEATURES", "X86_V4 AVX512_ICL AVX512_SPR")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,  # no test may depend on how busy the machine is
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@dataclass
class Finished:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""
    from randcheck.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_is_heard():
    """A shell has the jobs that it starts in the background ignore it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _no_plugins_left():
    yield
    for plugin in list(registry.plugins):
        registry.remove_plugin(plugin)
    registry.problems.clear()


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party reference data beside the checkout, where there is one."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs third-party data from a shared folder beside the checkout")
    return folder
