"""A file that holds one table."""

from planloom.core.tables.cells import Cells
from planloom.core.tables.decoding import decode_text
from planloom.core.tables.delimited import split_text
from planloom.core.tables.schema import Sheet
from planloom.core.tables.workbooks import Workbook, is_workbook


def table_cells(data: bytes, sheet: Sheet, origin: str) -> Cells:
    """The content decides whether it is a workbook or text, whatever the file is called."""
    if is_workbook(data):
        book = Workbook(data, origin)
        return book.cells(book.only_table(sheet), sheet)
    return split_text(decode_text(data, origin), sheet, origin)
