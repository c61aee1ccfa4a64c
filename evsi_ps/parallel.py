"""Running independent tasks: on the user's executor, or on this machine's cores."""

import contextvars
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from multiprocessing import get_context
from typing import Any, TypeAlias, TypeVar

from .errors import InputError
from .phrasing import argument

T = TypeVar("T")
Progress: TypeAlias = Callable[[int, int], None]

_MOST_THREADS = 4  # Tasks hold the interpreter lock for part of their time, so more gain nothing.
_inside = threading.local()


class _BlasLimit:
    """Holds BLAS at one thread while any task runs.

    That avoids oversubscription, and makes sums add up in the same order in every process, so that results on a
    cluster equal serial ones exactly. The setting belongs to the process, hence the count of users.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._controller: Any = None
        self._limit: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._controller is None:
                from threadpoolctl import ThreadpoolController

                self._controller = ThreadpoolController()
            if not self._users:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.restore_original_limits()


one_blas_thread = _BlasLimit()


def worth_threads(values: int) -> bool:
    """Whether tasks on this many values each spend long enough inside NumPy to gain from threads."""
    return values >= 30_000


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _as_worker(task: Callable[[], T]) -> T:
    _inside.worker = True
    try:
        with one_blas_thread():
            return task()
    finally:
        _inside.worker = False


def run(
    tasks: Sequence[Callable[[], T]],
    executor: Executor | None = None,
    *,
    threads: bool = True,
    progress: Progress | None = None,
) -> list[T]:
    """The tasks' results, in order. Without an executor they share this process, on threads if `threads` allows."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            f"{argument('executor')} must be a concurrent.futures executor, but is a {type(executor).__name__}."
        )
    workers = min(_cores(), _MOST_THREADS, len(tasks)) if threads and not getattr(_inside, "worker", False) else 1
    futures: list[Future[T]] = []
    results: list[T] = []
    with ExitStack() as stack:
        if executor is None:
            stack.enter_context(one_blas_thread())
        if executor is None and workers > 1:
            pool = stack.enter_context(ThreadPoolExecutor(workers))
            futures = [pool.submit(contextvars.copy_context().run, _as_worker, task) for task in tasks]
        elif executor is not None:
            futures = [executor.submit(_as_worker, task) for task in tasks]
        try:
            for step in [future.result for future in futures] or tasks:
                results.append(step())
                if progress:
                    progress(len(results), len(tasks))
        except BaseException:
            for future in futures:
                future.cancel()
            raise
    return results


@contextmanager
def process_pool(workers: int) -> Iterator[Executor | None]:
    """Processes that leave Ctrl-C to their parent, or for one worker none."""
    if workers == 1:
        yield None
        return
    with ProcessPoolExecutor(workers, get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield pool
