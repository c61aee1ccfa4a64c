"""Ctrl-C, which a library that is half loaded may turn into an error of its own."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130  # the shell's exit status for Ctrl-C


@contextmanager
def ctrl_c_as_itself() -> Iterator[None]:
    """Any error that follows a Ctrl-C is raised as a KeyboardInterrupt."""
    was_pressed = threading.Event()

    def interrupt(*_: object) -> None:
        was_pressed.set()
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    is_ours_to_handle = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours_to_handle:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if was_pressed.is_set():
            raise KeyboardInterrupt from None
        raise
    finally:
        if is_ours_to_handle:
            signal.signal(signal.SIGINT, signal.default_int_handler)
