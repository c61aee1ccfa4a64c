"""Tables to a `Layout`: which rows are draws, and each column's role and strategy. `find.py` has the stages."""
