"""Reaching mgcv: through rpy2, or through the R process that is already running us."""

import importlib.util
import os
import re
import shutil
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias, cast

import numpy as np

from ..errors import InputError, MissingDependencyError
from . import embedded

Fitter: TypeAlias = Callable[[bytearray, bytearray, int, str], Any]

# All three parts are named, since a newer one that is left behind would break an older rpy2.
_FOR_OLDER_R = "rpy2==3.6.1 rpy2-rinterface==3.6.1 rpy2-robjects==3.6.1"
_INSTALL = f"pip install rpy2 (with R older than 4.5: pip install {_FOR_OLDER_R})"
# As Linux, macOS and Windows say that a library is absent, or is too old.
_CANNOT_LOAD = re.compile(r"cannot open shared object|version \S+ not found|Library not loaded|DLL load failed|0x7e")

_lock = threading.Lock()  # R has one thread
_host: list[Fitter] = []


def source() -> str:
    """The R function that both bridges run."""
    return files(__package__).joinpath("gam.R").read_text(encoding="utf-8")


def use_host(fitter: Fitter) -> None:
    """Fit with the calling R process. Importing rpy2 there would embed R a second time."""
    _host[:] = [fitter]


def _missing(problem: str) -> MissingDependencyError:
    return MissingDependencyError(
        f"The method 'gam' needs R with mgcv, and rpy2. {problem} The other methods work without."
    )


def _why_r_did_not_start(error: BaseException) -> str:
    """rpy2 tries two ways to load R, and the first failure is often the telling one."""
    reasons, cause = [], cast("BaseException | None", error)
    while cause is not None:
        reasons += str(cause).strip().splitlines()[-1:]
        cause = cause.__cause__ or cause.__context__
    if not shutil.which("R") and "R_HOME" not in os.environ:
        return "rpy2 is installed, but R was not found. Install R, and put it on the PATH."
    if unloaded := next(filter(_CANNOT_LOAD.search, reasons), None):
        variable = {"win32": "PATH", "darwin": "DYLD_FALLBACK_LIBRARY_PATH"}.get(sys.platform, "LD_LIBRARY_PATH")
        return (
            f"rpy2 is installed, but could not load R's libraries ({unloaded}). Put their folders on {variable} before "
            "Python starts: for an R from conda, that environment's lib."
        )
    return f"rpy2 could not start R ({(reasons or [type(error).__name__])[0]}). It must match your R: run {_INSTALL}."


@cache
def _through_rpy2() -> Fitter:
    if importlib.util.find_spec("rpy2") is None:
        first = "" if shutil.which("R") else "install R from https://www.r-project.org, then "
        raise _missing(f"rpy2 is not installed: {first}run {_INSTALL}.")
    try:
        rinterface = embedded.start()
    except Exception as error:  # rpy2 raises many kinds when R is absent or of another version
        raise _missing(_why_r_did_not_start(error)) from error
    if not embedded.function('function() requireNamespace("mgcv", quietly = TRUE)')()[0]:
        raise _missing('mgcv is not installed: in R, run install.packages("mgcv").')
    in_r = embedded.function(
        f"""function(...) {{
          bytes <- ({source()})(...)
          readBin(bytes, "double", length(bytes) / 8, endian = "little")
        }}"""
    )

    def fit(x: bytearray, y: bytearray, draws: int, terms: str) -> Any:
        raw = [rinterface.ByteSexpVector.from_memoryview(memoryview(data)) for data in (x, y)]
        result = in_r(*raw, draws, terms)
        is_an_error = isinstance(result, rinterface.StrSexpVector)
        return result[0] if is_an_error else np.array(result.memoryview(), "<f8").tobytes()

    return fit


def fitter() -> Fitter:
    """The function that fits, or an error that says what to install."""
    with _lock:
        return _host[0] if _host else _through_rpy2()


def fit(x: bytearray, y: bytearray, draws: int, terms: str) -> bytes:
    function = fitter()
    with _lock:
        result = function(x, y, draws, terms)
    if isinstance(result, str):
        raise InputError(f"mgcv could not fit {terms}: {result.strip()}. Use a simpler formula or the default method.")
    return bytes(result)
