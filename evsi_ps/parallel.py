"""Running independent tasks: on the user's executor, or on this machine's cores."""

import contextvars
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from multiprocessing import get_context
from typing import Any, TypeAlias, TypeVar

from .errors import InputError
from .phrasing import argument

T = TypeVar("T")
Progress: TypeAlias = Callable[[int, int], None]

_MOST_THREADS = 4  # Tasks hold the interpreter lock for part of their time, so more gain nothing.
_inside = threading.local()


@cache
def _blas_libraries() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _threaded_blas() -> dict[Any, int]:
    return {library: count for library in _blas_libraries() if (count := library.get_num_threads() or 1) > 1}


def _set_threads(counts: dict[Any, int]) -> None:
    for library, count in counts.items():
        library.set_num_threads(count)


def _set_process_threads(counts: dict[Any, int]) -> None:
    """threadpoolctl obeys only the first thread to set a process-wide limit, for as long as that thread lives."""
    if counts:
        setter = threading.Thread(target=_set_threads, args=(counts,))
        setter.start()
        setter.join()


class _BlasLimit:
    """Holds BLAS at one thread while any task runs.

    That avoids oversubscription, and makes sums add up in the same order in every process, so that results on a
    cluster equal serial ones exactly. In OpenBLAS the setting belongs to the process, hence the count of users. In MKL
    it belongs to the thread.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._original: dict[Any, int] = {}

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._original = _threaded_blas()
                _set_process_threads(dict.fromkeys(self._original, 1))
            self._users += 1
            own = _threaded_blas()
        try:
            _set_threads(dict.fromkeys(own, 1))
            yield
        finally:
            _set_threads(own)
            with self._lock:
                self._users -= 1
                if not self._users:
                    _set_process_threads(self._original)


one_blas_thread = _BlasLimit()


def worth_threads(values: int) -> bool:
    """Whether tasks on this many values each spend long enough inside NumPy to gain from threads."""
    return values >= 20_000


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
    is_a_worker = getattr(_inside, "worker", False)  # and so has its one thread of BLAS already
    workers = min(_cores(), _MOST_THREADS, len(tasks)) if threads and not is_a_worker else 1
    futures: list[Future[T]] = []
    results: list[T] = []
    with ExitStack() as stack:
        if executor is None and not is_a_worker:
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
