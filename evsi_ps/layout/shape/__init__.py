"""The second stage: from one or more tables, long or wide, to one row for each draw."""
