"""The one reader of tables that people type or save from a spreadsheet."""

from acquisition.tables.columns import Column
from acquisition.tables.reader import Table, read_table
