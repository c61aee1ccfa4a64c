"""Reaching mgcv: through rpy2, or through the R process that is already running us."""

import shutil
import threading
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError, MissingDependencyError
from . import embedded

Fitter: TypeAlias = Callable[[bytearray, bytearray, int, str], Any]

# All three parts are named, since a newer one that is left behind would break an older rpy2.
_FOR_OLDER_R = "rpy2==3.6.1 rpy2-rinterface==3.6.1 rpy2-robjects==3.6.1"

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


@cache
def _through_rpy2() -> Fitter:
    versions = f"pip install rpy2 (with R older than 4.5: pip install {_FOR_OLDER_R})"
    try:
        import rpy2  # noqa: F401
    except ImportError:
        first = "" if shutil.which("R") else "install R from https://www.r-project.org, then "
        raise _missing(f"rpy2 is not installed: {first}run {versions}.") from None
    try:
        rinterface = embedded.start()
    except Exception as error:  # rpy2 raises many kinds when R is absent or of another version
        reason = str(error).strip().splitlines()[-1:] or [type(error).__name__]
        cure = f"It must match your R: run {versions}" if shutil.which("R") else "Install R, and put it on the PATH"
        raise _missing(f"rpy2 could not start R ({reason[0]}). {cure}.") from error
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
