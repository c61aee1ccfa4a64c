"""Nested and multilevel Monte Carlo: the methods that need a model, not a table."""
