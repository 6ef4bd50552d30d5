"""One reader for every table: CSV, text and Excel files as people save them."""

from orsa_lib.inputs.tables.matrix import read_matrix
from orsa_lib.inputs.tables.records import Column, read_records

__all__ = ["Column", "read_matrix", "read_records"]
