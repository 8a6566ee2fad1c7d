"""A result, and how one is shown: as text, plots, a workbook or a page. Nothing here runs an analysis."""
