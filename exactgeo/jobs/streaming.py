"""A map over any executor that holds only a few items at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from itertools import islice
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Generic, TypeVar, cast

from exactgeo.errors import InputError, quote
from exactgeo.jobs.child import WorkerDiedError, current_limits, under_limits
from exactgeo.jobs.executors import STOPPED, Cluster, DaskClient, ExecutorLike, Processes, cores

Item = TypeVar("Item")
Value = TypeVar("Value")

ITEMS_PER_WORKER = 4
RECOUNT_SECONDS = 5  # Workers join a cluster at any time.


def stream(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    executor: ExecutorLike | None = None,
    *,
    ordered: bool = True,
    in_flight: int | None = None,
    failed: Callable[[Item, Exception], Value] | None = None,
) -> Generator[Value, None, None]:
    """Yield `function(item)` for each item: in order, or as they finish.

    `executor` is a `concurrent.futures.Executor`, a Dask client, or `None` for this process; it is left open. At most
    `in_flight` items have been taken and not yet yielded. If an item raises, or its worker dies, `failed(item, error)`
    stands for its value; without `failed` the error is raised. Workers obey this process's `limits`.

    >>> list(stream(int, ["1", "x", "3"], failed=lambda item, error: None))
    [1, None, 3]
    """
    if executor is None:
        for item in items:
            yield _value(lambda: function(item), item, failed)  # noqa: B023
        return
    numbered, yielded = enumerate(items), 0
    finished: dict[int, tuple[Item, Future[Value]]] = {}
    with ExitStack() as cleanup:
        flight = _Flight(function, executor, cleanup)
        while True:
            room = 0 if flight.has_suspects else (in_flight or flight.capacity()) - len(flight) - len(finished)
            for index, item in islice(numbered, max(room, 0)):
                flight.add(index, item)
            if not flight:
                return
            index, item, future = flight.next_finished()
            finished[index if ordered else yielded] = item, future
            while yielded in finished:
                item, future = finished.pop(yielded)
                yielded += 1
                yield _value(future.result, item, failed)


def _value(compute: Callable[[], Value], item: Item, failed: Callable[[Item, Exception], Value] | None) -> Value:
    try:
        return compute()
    except Exception as error:
        if failed is None:
            raise
        return failed(item, error)


class _Flight(Generic[Item, Value]):
    """The items that an executor has. One that was lost with a worker, perhaps by another's fault, runs again alone."""

    def __init__(self, function: Callable[[Item], Value], executor: ExecutorLike, cleanup: ExitStack) -> None:
        if hasattr(executor, "get_executor"):
            executor = Cluster(cast(DaskClient, executor))
        if not hasattr(executor, "submit"):
            raise InputError(f"executor must be a concurrent.futures.Executor or a Dask client, not {quote(executor)}")
        self._function, self._cleanup = function, cleanup
        self._executor: Executor = executor
        self._limits = current_limits()
        self._running: dict[Future[Value], tuple[int, Item]] = {}
        self._suspects: deque[tuple[int, Item]] = deque()
        self._alone: Future[Value] | None = None
        self._done: SimpleQueue[Future[Value]] = SimpleQueue()
        self._workers, self._counted = self._count_workers(), monotonic()
        cleanup.callback(lambda: [future.cancel() for future in self._running])

    def __len__(self) -> int:
        return len(self._running) + len(self._suspects)

    @property
    def has_suspects(self) -> bool:
        return bool(self._suspects)

    def capacity(self) -> int:
        if monotonic() - self._counted > RECOUNT_SECONDS:
            self._workers, self._counted = self._count_workers(), monotonic()
        return ITEMS_PER_WORKER * self._workers

    def add(self, index: int, item: Item) -> Future[Value]:
        try:
            future = self._executor.submit(_call, self._function, item, self._limits)
        except BrokenProcessPool:
            self._replace_pool()
            return self.add(index, item)
        self._running[future] = index, item
        future.add_done_callback(self._done.put)
        return future

    def next_finished(self) -> tuple[int, Item, Future[Value]]:
        while True:
            if not self._running:
                self._alone = self.add(*self._suspects.popleft())
            try:
                future = self._done.get(timeout=RECOUNT_SECONDS)
            except Empty:
                self._count_workers()  # It notices a lost scheduler, after which a future may never finish.
                continue
            index, item = self._running.pop(future)
            error = CancelledError() if future.cancelled() else future.exception()
            if isinstance(error, BrokenProcessPool):
                self._replace_pool()
                self.add(index, item)
            elif isinstance(error, BrokenExecutor | CancelledError):
                raise InputError(STOPPED)
            elif type(error).__name__ != "KilledWorker":  # Dask's, which may not be installed.
                return index, item, future
            elif future is not self._alone:
                self._suspects.append((index, item))
            else:
                lost: Future[Value] = Future()
                lost.set_exception(WorkerDiedError("every worker that took it died"))
                return index, item, lost

    def _count_workers(self) -> int:
        if isinstance(self._executor, Processes | Cluster):
            return self._executor.workers or 1
        return getattr(self._executor, "_max_workers", 0) or cores()

    def _replace_pool(self) -> None:
        """One death ends a `ProcessPoolExecutor` for good, so the rest goes to as many processes of our own."""
        if not isinstance(self._executor, Processes):
            self._executor = self._cleanup.enter_context(Processes(self._workers))


def _call(function: Callable[[Item], Value], item: Item, sizes: dict[str, int]) -> Value:
    return under_limits(sizes, function, item)
