"""Makes numba's cache safe for processes that compile at the same time.

numba numbers a function's signatures in the order that they are saved. Two processes can give one
number to different signatures, and a later run would then load the wrong machine code.
"""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import IndexDataCacheFile


class _FilesBySignature:
    """Each signature has an index of its own, whose name settles what its one file holds."""

    def __init__(self, cache: Any) -> None:
        self._folder, self._name = cache.cache_path, cache._impl.filename_base
        self._stamp = cache._impl.locator.get_source_stamp()

    def load(self, key: object) -> Any:
        return self._files(key).load(key)

    def save(self, key: object, kernel: object) -> None:
        with suppress(OSError):  # a full disk only makes the next run compile again
            self._files(key).save(key, kernel)

    def _files(self, key: object) -> Any:
        name = f"{self._name}.{_digest(key, self._stamp)}"
        return IndexDataCacheFile(self._folder, name, self._stamp)


def separate_signatures(jitted: Any) -> None:
    with suppress(AttributeError):  # it has no cache, or numba keeps one in a new way
        jitted._cache._cache_file = _FilesBySignature(jitted._cache)


def claim_first_run() -> bool:
    """True for one caller, after randcheck or numba is installed, if kernels can be saved."""
    try:
        folder = numba.njit(_digest, cache=True).stats.cache_path  # it is never compiled
        installed = Path(__file__).stat().st_mtime_ns
        Path(folder, f"first-run.{_digest(installed)}").touch(exist_ok=False)
    except (AttributeError, OSError, RuntimeError):
        return False
    return True


def _digest(*facts: object) -> str:
    return hashlib.sha256(repr((facts, numba.__version__)).encode()).hexdigest()[:12]
