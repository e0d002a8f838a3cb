"""Reading tables as people save them, and writing CSV and XLSX that are safe to open."""

from tabular.dates import Dates
from tabular.faults import Fault, Refused, shown
from tabular.numbers import Numbers
from tabular.reading import read_table
from tabular.table import Table, key
from tabular.writing import Cell, Sheet, write_csv, write_xlsx

__all__ = [
    "Cell",
    "Dates",
    "Fault",
    "Numbers",
    "Refused",
    "Sheet",
    "Table",
    "key",
    "read_table",
    "shown",
    "write_csv",
    "write_xlsx",
]
