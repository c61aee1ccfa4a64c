"""The command line: parse, call, print."""

import atexit
import functools
import gc
import sys
import warnings
from collections.abc import Sequence

from ..errors import EvsiWarning, InputError
from ..phrasing import speaking
from ..progress import say
from .ctrl_c import INTERRUPTED, ctrl_c_as_itself

atexit.register(gc.freeze)  # or Python would search every library for garbage on its way out


def _run(arguments: Sequence[str] | None) -> None:
    with ctrl_c_as_itself():
        from .commands import app

        # On Windows, Click would expand ~, $name, %name% and wildcards in every argument, formulas included.
        app(args=arguments, prog_name="evsi-ps", windows_expand_args=False)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input, 130 after Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page cannot spell every name
            stream.reconfigure(errors="backslashreplace")
    with speaking("shell"), warnings.catch_warnings():
        warnings.simplefilter("default", EvsiWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # which libraries give each other as they load
        say_once = functools.cache(say)
        warnings.showwarning = lambda message, *_, **__: say_once(f"Warning: {message}")
        try:
            _run(arguments)
        except InputError as error:
            for line in f"Error: {error}".split("\n"):
                say(line)
            return 2
        except MemoryError:
            say("Error: this needs more memory than is free. Use fewer draws, sizes or thresholds.")
            return 2
        except OSError as error:
            say(f"Error: {error.filename or 'a file'} could not be used: {error.strerror or error}.")
            return 2
        except KeyboardInterrupt:  # Typer catches it only once a command is running
            say("Stopped.")
            return INTERRUPTED
        except SystemExit as stop:
            if stop.code == INTERRUPTED:
                say("Stopped.")
            return int(stop.code or 0)
    return 0
