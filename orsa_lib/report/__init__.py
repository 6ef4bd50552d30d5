"""Write chapters, run their notebooks, and bind them into a book, a PDF and a workbook."""

__all__: list[str] = []
