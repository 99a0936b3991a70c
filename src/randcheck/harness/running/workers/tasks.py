"""A call, packed with all that another process needs to make it."""

import io
import pickle
import random
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import cloudpickle
import numpy as np

from randcheck.harness import registry
from randcheck.harness.examination import Progress
from randcheck.harness.imports import is_library
from randcheck.harness.results import Kind

_STATEFUL = (
    Iterator,
    io.IOBase,
    random.Random,
    np.random.BitGenerator,
    np.random.Generator,
    np.random.RandomState,
)
_SLOW_IMPORTS = ("scipy.special", "scipy.stats", "pandas")


class Unshippable(Exception):
    """The call cannot be made elsewhere, so its owner makes it."""


@dataclass(frozen=True)
class Task:
    """Holds none of the user's objects unpacked, so a scheduler need not import their code."""

    call: bytes
    kind: Kind
    preload: tuple[str, ...]
    folder: str
    path: tuple[str, ...]
    pristine: bool  # it runs the user's code, which must leave no trace for the next call
    timeout: float | None


Answer = Future[tuple[str, Any]]  # for `unpack`


class Pool(Protocol):
    slots: int

    def submit(
        self, task: Task, progress: Progress | None = None, *, spreads: bool = False
    ) -> Answer:
        """`spreads` says that the call will itself wait for calls in the same pool."""

    def stop(self) -> None:
        """Interrupt all calls. Each still gets an answer, with what it had found."""

    def close(self) -> None: ...


def pack(
    call: Callable[[], Any],
    kind: Kind,
    *,
    pristine: bool = False,
    timeout: float | None = None,
    stateless: bool = False,
) -> Task:
    """With `stateless`, refuse a call that holds a live generator: a copy would fork its stream."""
    for name, module in list(sys.modules.items()):
        if name.startswith("_randcheck_"):  # a file.py, which no other process knows by this name
            cloudpickle.register_pickle_by_value(module)
    plugins = registry.own_plugins(kind)
    data = io.BytesIO()
    try:
        (_StatelessPickler if stateless else cloudpickle.Pickler)(data).dump(
            partial(_call_with, plugins, call)
        )
    except Exception as error:
        raise Unshippable from error
    pristine = pristine or bool(plugins)
    # Or each fork would import them anew. No check of a generator needs them.
    wanted = _SLOW_IMPORTS if pristine and kind != "generator" else ()
    return Task(
        call=data.getvalue(),
        kind=kind,
        preload=tuple(name for name in wanted if name in sys.modules),
        folder=str(Path.cwd()),
        path=tuple(entry for entry in sys.path if not is_library(entry)),
        pristine=pristine,
        timeout=timeout,
    )


def unpack(answer: tuple[str, Any]) -> Any:
    """What the call returned; or raise what it raised."""
    topic, content = answer
    if topic == "unshippable":
        raise Unshippable
    if topic == "raised":
        raise pickle.loads(content)
    return pickle.loads(content)


def _call_with(plugins: list[registry.Plugin], call: Callable[[], Any]) -> Any:
    for plugin in plugins:
        registry.add_plugin(plugin)
    return call()


class _StatelessPickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, item: object) -> Any:
        owner = getattr(item, "__self__", item) if callable(item) else item
        # Every SciPy law refers to NumPy's global state, whether or not it draws from it.
        if isinstance(owner, _STATEFUL) and item is not np.random.mtrand._rand:
            raise pickle.PicklingError("it holds a stream")
        return super().reducer_override(item)
