"""Tables in and out: CSV, TSV and spreadsheets, as text cells."""

from reliexam.tables.grid import Cell, Row, Table
from reliexam.tables.reading import read_tables
from reliexam.tables.writing import Rows, Value, csv_bytes, write_csv, write_xlsx
