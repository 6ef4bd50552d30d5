"""A filed return: its cells, the position that they describe, and the company that opens at it."""
