"""Measures that choose no strategy: a nested expectation, an information gain, a fall in variance."""
