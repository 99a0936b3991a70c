import importlib.util

import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

from randcheck.maths import kernel_cache

SOURCE = """
from randcheck.maths.compiled import in_place

@in_place
def first(values):
    return values[0] + {added}
"""
BYTES, WORDS = np.array([1, 2], np.uint8), np.array([700, 800], np.uint32)


@pytest.fixture(autouse=True)
def _empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture
def fresh_kernel(tmp_path):
    """Gives the kernel as a new process would have it."""
    path = tmp_path / "loops.py"
    path.write_text(SOURCE.format(added=0))

    def load():
        spec = importlib.util.spec_from_file_location("loops", path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module.first

    return load


def test_signatures_that_are_saved_at_one_moment_are_both_kept(fresh_kernel, monkeypatch):
    save_index = IndexDataCacheFile._save_index

    def another_saves_first(files, index):
        monkeypatch.setattr(IndexDataCacheFile, "_save_index", save_index)
        save_index(files, index)
        files.flush()  # as if the other had read the index a moment sooner
        fresh_kernel()(WORDS)
        save_index(files, index)

    monkeypatch.setattr(IndexDataCacheFile, "_save_index", another_saves_first)
    fresh_kernel()(BYTES)
    later = fresh_kernel()
    assert (later(BYTES), later(WORDS)) == (1, 700)
    assert not later.stats.cache_misses


def test_an_edited_kernel_is_compiled_again(fresh_kernel, tmp_path):
    assert fresh_kernel()(BYTES) == 1
    (tmp_path / "loops.py").write_text(SOURCE.format(added=100))
    assert fresh_kernel()(BYTES) == 101


def test_a_full_disk_costs_only_the_saving(fresh_kernel, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", full)
    assert fresh_kernel()(BYTES) == 1


def test_the_first_run_is_claimed_once():
    assert [kernel_cache.claim_first_run() for _ in range(2)] == [True, False]
