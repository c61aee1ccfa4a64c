"""Ctrl-C while the command line is still loading its libraries, which takes a second and comes before any of its code.

The package imports this module first. In any program but the command line, it does nothing.
"""

import os
import signal
import sys
from pathlib import Path

INTERRUPTED = 130  # the shell's exit status for Ctrl-C


def _is_the_command_line() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # as it is while Python looks for the module, whose name comes just before its arguments
        return sys.orig_argv[-len(sys.argv)] == __package__
    return Path(program).stem == "evsi-ps"


def _leave_at_once(*_: object) -> None:
    """Nothing needs clearing up yet, and a library that is half loaded may turn an exception into another."""
    print("Stopped.", file=sys.stderr, flush=True)
    os._exit(INTERRUPTED)


def loading_is_over() -> None:
    """From here Ctrl-C raises KeyboardInterrupt as usual, so that work in hand is cleared up."""
    if signal.getsignal(signal.SIGINT) is _leave_at_once:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if _is_the_command_line() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave_at_once)
