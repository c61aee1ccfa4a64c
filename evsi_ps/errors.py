"""The package's error and warning classes."""

import inspect
import os
import warnings

_PACKAGE = os.path.dirname(__file__) + os.sep


class InputError(ValueError):
    """Input that cannot be used. The message says where it is, what was found and what to do."""


class MissingDependencyError(InputError, ImportError):
    """An optional dependency is needed. The message says what to install."""


class UnknownOptionError(InputError, TypeError):
    """A keyword that the function does not take."""


class EvsiWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it."""


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, EvsiWarning, stacklevel=level)
