"""The report, as a web page, for Word, or as a workbook."""
