"""Results as people read them: plain text, plots, a web page and a workbook."""
