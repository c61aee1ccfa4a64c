"""Bytes to cells, cells to a table, a table to a PSA."""
