"""The one way that hot loops are compiled."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

import numba

from randcheck.maths import kernel_cache

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Compile on first use, without the GIL, and cache on disk where that is possible.

    The cache misses edits to functions in other files, so each calls only those of its own file,
    and intrinsics.
    """
    return _jitted(function)


def in_place(function: Function) -> Function:
    """As `compiled`, for a loop that makes no array. Without reference counts it compiles sooner,
    which every fresh machine gains from. `min`, `max` and array methods are slow to compile too.
    """
    jitted = _jitted(function, _nrt=False, no_rewrites=True)
    # Before it loads a kernel, numba imports all that it could compile, SciPy's BLAS included.
    # That takes a fifth of a second, and a kernel that needs no runtime can do without.
    cache = getattr(jitted, "_cache", None)
    if cache and hasattr(cache, "_load_overload"):
        cache.load_overload = cache._load_overload
    return jitted


def _jitted(function: Function, **options: bool) -> Function:
    jit = partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    try:
        jitted = jit(function, cache=True)
    except RuntimeError:  # no writable cache directory
        jitted = jit(function)
    kernel_cache.separate_signatures(jitted)
    return cast(Function, jitted)
