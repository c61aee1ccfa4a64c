"""Showing how far a long run has got, on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from . import parallel

_QUICK = 1.0  # seconds for which a run needs no progress bar


@contextmanager
def progress_bar(label: str) -> Iterator[parallel.Progress]:
    """A bar that appears once a run has proved long. Off a terminal, a line for each tenth."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    console, started, tenths = Console(stderr=True), time.monotonic(), set()
    columns = TextColumn(label), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(label)

    def report(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if time.monotonic() - started < _QUICK or total == 1:
            return
        if console.is_terminal:
            bar.start()
        elif 10 * done // total not in tenths:
            tenths.add(10 * done // total)
            print(f"{label}: {done:,} of {total:,}", file=sys.stderr)

    try:
        yield report
    finally:
        if console.is_terminal:
            bar.stop()
