"""Somewhere to send tasks: this machine's cores, or a cluster."""

from concurrent.futures import ThreadPoolExecutor

from randcheck.harness.examination import Progress
from randcheck.harness.running.workers.processes import Workers
from randcheck.harness.running.workers.tasks import Answer, Pool, Task


class LocalPool:
    def __init__(self, slots: int, forked: bool = False) -> None:
        self.slots = slots
        self._workers = Workers(slots if forked else 0)
        self._threads = ThreadPoolExecutor(slots)

    def submit(
        self, task: Task, progress: Progress | None = None, *, spreads: bool = False
    ) -> Answer:
        return self._threads.submit(self._workers.call, task, progress)

    def stop(self) -> None:
        self._workers.stop()

    def close(self) -> None:
        self.stop()
        self._threads.shutdown(cancel_futures=True)


def open_pool(cores: int, scheduler: str | None) -> Pool:
    if scheduler is None:
        return LocalPool(cores)
    from randcheck.harness.running.workers.cluster import ClusterPool

    return ClusterPool(scheduler)
