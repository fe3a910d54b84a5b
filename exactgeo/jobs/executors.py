"""Local processes and a Dask cluster, as executors that outlive a crash in one call."""

from __future__ import annotations

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Generic, Protocol, TypeAlias, TypeVar

from exactgeo.errors import InputError, missing_extra, quote
from exactgeo.jobs.child import Child, in_child

Value = TypeVar("Value")

CONNECT_SECONDS = 10
STOPPED = "the executor or its scheduler stopped before the work was done"


class DaskClient(Protocol):
    """What is used of `distributed.Client`, which need not be installed."""

    status: str

    def get_executor(self, *, pure: bool) -> Executor: ...

    def nthreads(self) -> dict[str, int]: ...


ExecutorLike: TypeAlias = Executor | DaskClient


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Processes(Executor):
    """`count` local processes. Unlike `ProcessPoolExecutor`, it replaces one that dies and fails only that call."""

    def __init__(self, count: int) -> None:
        self.workers = count
        self._children = [Child() for _ in range(count)]
        unclaimed, self._own = list(self._children), threading.local()
        self._threads = ThreadPoolExecutor(count, initializer=lambda: setattr(self._own, "child", unclaimed.pop()))

    def submit(self, fn: Callable[..., Value], /, *args: object, **kwargs: object) -> Future[Value]:
        return self._threads.submit(lambda: self._own.child.call(partial(fn, *args, **kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop. With `cancel_futures`, the calls that are running are ended too."""
        if cancel_futures:
            self._threads.shutdown(wait=False, cancel_futures=True)
            for child in self._children:
                child.kill()
        self._threads.shutdown()
        for child in self._children:
            child.close()

    def __exit__(self, *_: object) -> None:
        self.shutdown(cancel_futures=True)


class Cluster(Executor):
    """A Dask client. Each thread of a worker hands its calls to a child process.

    So FLINT can neither abort a worker nor, by holding the interpreter's lock, silence it, and threads use all cores.
    """

    def __init__(self, client: DaskClient) -> None:
        self._client = client
        self._executor: Executor = client.get_executor(pure=False)

    @property
    def workers(self) -> int:
        with self._while_connected():
            return sum(self._client.nthreads().values())

    def submit(self, fn: Callable[..., Value], /, *args: object, **kwargs: object) -> Future[Value]:
        # Bound in advance, or Dask would search the arguments for tasks of its own.
        with self._while_connected():
            return self._executor.submit(_in_child, _Call(partial(fn, *args, **kwargs)))

    @contextmanager
    def _while_connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise InputError(STOPPED) from None


class _Call(Generic[Value]):
    """A function with its arguments, which Dask passes on unopened."""

    def __init__(self, function: Callable[[], Value]) -> None:
        self.function = function


def _in_child(call: _Call[Value]) -> Value:
    return in_child(call.function)


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """Connect to the Dask scheduler at `address`, such as tcp://host:8786."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("a scheduler needs Dask", "cluster") from None
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("the scheduler's address is empty; write it like tcp://host:8786")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quote(address)}: {error}") from None
    try:
        cluster = Cluster(client)
        if not cluster.workers:
            print(f"exactgeo: waiting for a `dask worker` to join {quote(address)}", file=sys.stderr)
        yield cluster
    finally:
        # A client that has lost its scheduler logs tracebacks as it closes, and our error has said it all.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            client.close()
        finally:
            log.disabled = was_disabled
