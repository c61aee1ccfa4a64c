"""The browser app. It has no statistics of its own: what is entered becomes an analysis file, which is then run."""
