"""Bind executed notebooks into pages, and the pages into a Jupyter Book, a PDF and a workbook."""

__all__: list[str] = []
