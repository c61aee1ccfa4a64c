"""The first stage: which of a table's rows are draws, and what each column is called."""
