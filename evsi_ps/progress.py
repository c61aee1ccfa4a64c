"""What goes to standard error: messages, and how far a long run has got."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from .phrasing import printable

_QUICK = 1.0  # seconds for which a run needs no progress bar


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def _new_bar(label: str) -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn(label), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.add_task(label)
    return bar


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar that appears once a run has proved long. Off a terminal, a line for each tenth."""
    started = time.monotonic()
    tenths: set[int] = set()
    the_bar = cache(lambda: _new_bar(label))

    def report(done: int, total: int) -> None:
        if time.monotonic() - started < _QUICK or total == 1:
            return
        bar = the_bar()
        if bar.console.is_terminal:
            bar.update(bar.task_ids[0], completed=done, total=total)
            if not bar.live.is_started:
                on_leaving.enter_context(bar)
        elif 10 * done // total not in tenths:
            tenths.add(10 * done // total)
            say(f"{label}: {done:,} of {total:,}")

    with ExitStack() as on_leaving:
        yield report
