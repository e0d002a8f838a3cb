"""Reading tables as people save them, and writing CSV and XLSX that are safe to open."""

from closeout_core.tables.cell_memo import Cell
from closeout_core.tables.dates import Dates
from closeout_core.tables.faults import FileFault, FileFaults, shown
from closeout_core.tables.numbers import Numbers
from closeout_core.tables.reading import read_table
from closeout_core.tables.table import Table, key
from closeout_core.tables.writing import Sheet, write_csv, write_xlsx

__all__ = [
    "Cell",
    "Dates",
    "FileFault",
    "FileFaults",
    "Numbers",
    "Sheet",
    "Table",
    "key",
    "read_table",
    "shown",
    "write_csv",
    "write_xlsx",
]
