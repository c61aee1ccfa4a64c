"""The browser app. It has no statistics of its own: what is entered becomes an analysis, which is then answered."""
