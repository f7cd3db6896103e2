"""What a workbook says that calamine does not pass on: error cells, the day that dates count from, merges in ODS."""

import io
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

from ..._base.errors import InputError
from . import _limits
from ._unpacking import member

Span = tuple[tuple[int, int], tuple[int, int]]

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass(frozen=True)
class BookParts:
    has_errors: bool = False
    epoch: str = ""  # if it is not Excel's usual one
    ods_content: bytes = b""

    def ods_merges(self, sheet: str) -> list[Span]:
        if b"number-rows-spanned" not in self.ods_content:
            return []
        tables = ElementTree.fromstring(self.ods_content).iter(f"{_TABLE}table")
        merges, top = [], 0
        for row in next(table for table in tables if table.get(f"{_TABLE}name") == sheet).iter(f"{_TABLE}table-row"):
            left = 0
            for cell in row:
                down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
                repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                merges += [((top, left), (top + down - 1, left + across - 1))] if down > 1 else []
                left += repeats
            top += int(row.get(f"{_TABLE}number-rows-repeated", 1))
        return merges


def of_zip(archive: zipfile.ZipFile, source: str) -> BookParts:
    """Refuses entities, and sheets so vast that reading them would fill the memory."""
    has_errors, epoch, content = False, "", b""
    for name in archive.namelist():
        part = member(archive, name)  # this also proves the sizes that the archive declares
        if name.endswith((".xml", ".rels")) and b"<!ENTITY" in part.replace(b"\0", b""):
            raise InputError(f"{source} declares XML entities, which are never expanded; save it again")
        if name.startswith("xl/worksheets/"):
            # A cell that closes at once is only formatted, and takes no room.
            cells = re.findall(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>', part)
            last = max((letters for letters, _ in cells), key=lambda text: (len(text), text), default=b"")
            rows = max((int(number) for _, number in cells), default=0)
            _limits.check_shape(rows, sum((letter - 64) * 26**k for k, letter in enumerate(reversed(last))), source)
            has_errors |= b' t="e"' in part
        elif name == "xl/workbook.xml" and re.search(rb'date1904="(1|true)"', part):
            epoch = "1904-01-01"
        elif name == "content.xml":
            stated = re.search(rb'null-date[^>]*date-value="(?!1899-12-30)([\d-]{10})', part)
            has_errors, epoch, content = b'value-type="error"' in part, stated[1].decode() if stated else "", part
    return BookParts(has_errors, epoch, content)


def of_xls(data: bytes) -> BookParts:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except Exception:  # it raises all kinds on a damaged file, of which calamine is the judge
        return BookParts()
    types = (sheet.row_types(row) for sheet in book.sheets() for row in range(sheet.nrows))
    return BookParts(any(xlrd.XL_CELL_ERROR in row for row in types), "1904-01-01" if book.datemode else "")
