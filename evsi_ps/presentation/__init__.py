"""Results as plots, sentences, tables and workbooks, which every face may show."""
