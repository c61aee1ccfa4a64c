"""A file to tables of cells, and results to files. This layer knows formats, not health economics."""
