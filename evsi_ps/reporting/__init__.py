"""Plots and the HTML report. Importing this gives every result its `plot` method; Matplotlib waits for first use."""

from . import plots

__all__ = ["plots"]
