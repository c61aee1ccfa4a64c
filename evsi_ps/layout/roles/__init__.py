"""The third stage: each column's role, from the options and the headers."""
