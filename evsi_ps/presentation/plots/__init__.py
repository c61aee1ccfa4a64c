"""Plots. Importing `kinds` gives every result its `plot` method; Matplotlib waits for first use."""
