"""The package's error and warning classes."""

import inspect
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_PACKAGE = os.path.dirname(__file__) + os.sep
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


class InputError(ValueError):
    """Input that cannot be used. The message says where it is, what was found and what to do."""

    def __init__(self, *message: object, option: str | None = None) -> None:
        super().__init__(*message)
        self.option = option  # with `study`, it lets an analysis file name its key, and the app point to its field
        self.study: str | None = None


class MissingDependencyError(InputError, ImportError):
    """An optional dependency is needed. The message says what to install."""


class UnknownOptionError(InputError, TypeError):
    """A keyword that the function does not take."""


class EvsiWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it."""


@contextmanager
def blaming(option: str | None = None, *, study: str | None = None) -> Iterator[None]:
    """Mark any InputError as being about this option or study, unless it is marked more closely already."""
    try:
        yield
    except InputError as error:
        error.option, error.study = error.option or option, error.study or study
        raise


@contextmanager
def holding_warnings() -> Iterator[list[str]]:
    """They are collected, for the caller to raise or not."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside the package."""
    if (held := _held.get()) is not None:
        held.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, EvsiWarning, stacklevel=level)
