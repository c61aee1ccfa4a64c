"""Excel's functions. Each module adds its own to the one table, `FUNCTIONS`."""

from . import aggregates, arrays, criteria, distributions, logic, lookups, numeric, places, texts  # noqa: F401
from .table import FUNCTIONS

__all__ = ["FUNCTIONS"]
