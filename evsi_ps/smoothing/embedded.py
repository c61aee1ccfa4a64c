"""R inside Python, through rpy2 3.5 or 3.6."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def _holding_ctrl_c(meanwhile: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Keep Ctrl-C until the block ends. Raised inside one of R's calls back to Python, it would be lost."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or usual is None:
        yield
        return
    pressed = threading.Event()

    def hold(*_: object) -> None:
        pressed.set()
        meanwhile()

    signal.signal(signal.SIGINT, hold if callable(usual) else usual)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)  # which starting R replaces, too
        if pressed.is_set():
            signal.raise_signal(signal.SIGINT)


@contextmanager
def _keeping_library_path() -> Iterator[None]:
    """R's start-up puts its own libraries first, where a later worker process may pick up another Python's."""
    name = "LD_LIBRARY_PATH"
    before = os.environ.get(name)
    try:
        yield
    finally:
        os.environ.pop(name, None)
        if before is not None:
            os.environ[name] = before


def start() -> Any:
    """Start R unless it is running, and return rpy2's `rinterface`."""
    with _holding_ctrl_c(), _keeping_library_path(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Environment variable")  # one for each that R sets
        from rpy2 import rinterface

        if not rinterface.embedded.isinitialized():
            rinterface.initr()
    return rinterface


def _tell_r(*, to_stop: bool) -> None:
    from rpy2.rinterface_lib.openrlib import rlib

    setattr(rlib, "UserBreak" if os.name == "nt" else "R_interrupts_pending", int(to_stop))


def function(source: str) -> Callable[..., Any]:
    """The R function in `source`. Ctrl-C stops it, and an error in R comes back as its message."""
    with _holding_ctrl_c():
        guarded = start().evalr(
            f"function(...) tryCatch(({source})(...), error = conditionMessage, interrupt = function(e) 'stopped')"
        )

    def call(*arguments: Any) -> Any:
        _tell_r(to_stop=False)  # the last call may have ended just before it would have been stopped
        with _holding_ctrl_c(lambda: _tell_r(to_stop=True)):
            return guarded(*arguments)

    return call
