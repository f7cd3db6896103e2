"""Delimited text: its encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd

from .._errors import InputError
from . import _large
from ._cells import looks_like_value
from ._decimals import rewrite_numbers
from ._grid import HEAD_ROWS, assemble, find_head, is_blank
from ._names import counted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def to_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, list[str]]:
    notes = []
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if marked is None and encoding is None and data[:400].count(0) > len(data[:400]) / 4:
        marked = "utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"
    try:
        if marked or encoding or not data.isascii():
            data = data.decode(marked or encoding or "utf-8").encode()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or cp1250") from None
    except UnicodeError as error:
        if marked or encoding:
            raise InputError(f"{source} is not {marked or encoding} text: {error}") from None
        # Five bytes have no meaning in Windows-1252; Latin-1 has the same letters and accepts all.
        page = "latin-1" if re.search(b"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
        data = data.decode(page).encode()
        notes.append(f"{source} is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding.")
    if b"\0" in data:
        row = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(f"{source}, row {row} holds a NUL byte, so it is not a table of text; save it as CSV")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a"), notes


def _split(text: str, separator: str, source: str, most: int | None = HEAD_ROWS) -> list[list[str]]:
    try:
        return list(islice(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), most))
    except csv.Error as error:
        raise InputError(f"{source} cannot be split into cells ({error}); look for an unclosed quote") from None


def _separator(head: str, source: str) -> str:
    """The one that gives the most rows the same number of cells. Commas lose ties, as they may be decimal."""
    if declared := re.match(r'"?sep=(.)', head):
        return declared[1]

    def score(separator: str) -> tuple[bool, int]:
        rows = _split(head, separator, source)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, n_rows = widths.most_common(1)[0] if widths else (0, 0)
        has_header = any(len(row) >= max(width - 1, 2) and not looks_like_value(row[0]) for row in rows)
        return has_header and 2 * n_rows >= sum(map(any, rows)) - 10, n_rows

    scores = {separator: score(separator) for separator in "\t;,|"}
    best = max(scores, key=lambda separator: scores[separator])
    return best if scores[best][1] > 1 or not score(" ")[1] else max(best, " ", key=score)


def _head(data: bytes) -> str:
    return b"".join(islice(io.BytesIO(data), 4 * HEAD_ROWS)).decode(errors="ignore")


def read_text(data: bytes, source: str, encoding: str | None, decimal: str | None) -> pd.DataFrame:
    data, notes = to_utf8(data, source, encoding)
    head_text = _head(data)
    separator = _separator(head_text, source)
    if separator == " ":
        data = re.sub(rb" +$", b"", data, flags=re.MULTILINE)
        head_text = _head(data)
    rows = _split(head_text, separator, source)
    head = find_head(rows, source)
    if not any(map(any, rows[head.first_body_row :])) and len(rows) < HEAD_ROWS:
        raise InputError(f"{source} has a header but no rows of data")

    # The body starts after as many lines as the csv module used for the rows above it.
    reader = csv.reader(io.StringIO(head_text), delimiter=separator, skipinitialspace=True)
    for _ in range(head.first_body_row):
        next(reader)
    start = 0
    for _ in range(reader.line_num):
        start = data.find(b"\n", start) + 1 or len(data)
    width = max(len(row) for row in rows[head.header_row :])
    body = b"".join([separator.join(map(str, range(width))).encode(), b"\n", memoryview(data)[start:]])
    quoted_commas = b'"' in body and re.search(rb'"[-+\d. ]*\d,\d[\d,.eE+-]*"', body)
    has_marks = decimal == "," or separator == ";" or (quoted_commas if separator == "," else b"," in body)
    has_marks = bool(has_marks or re.search(r"\d[' \xa0\u202f]\d{3}", head_text))
    cells = None
    try:
        if len(body) > _large.LARGE_BYTES and not has_marks and width == len(head.names):
            cells = _large.split_large(body, separator, head.names, rows[head.first_body_row :])
        if cells is None:
            options = {"na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
            cells = pd.read_csv(io.BytesIO(body), sep=separator, dtype=object, **options)  # type: ignore[call-overload]
    except pd.errors.ParserError as error:
        found = re.search(r"in line (\d+)|at row (\d+)", str(error))
        row = f", row {int(found[1] or int(found[2]) + 1) - 1 + head.first_body_row}" if found else ""
        cause = "has more cells than the header has names" if found and found[1] else "has an unclosed quote"
        raise InputError(f"{source}{row} {cause}: quote any cell that holds {separator!r} or a quote") from None

    # A short row leaves the last column blank, so a full column needs no closer look.
    has_blank_end = separator != " " and is_blank(cells.iloc[:, len(head.names) - 1]).any()
    if has_blank_end and data.count(separator.encode(), start) < len(cells) * (len(head.names) - 1):
        notes += _short_rows(data[start:].decode(), separator, len(head.names), head.first_body_row, source)
    frame = assemble(head, cells, source)
    if has_marks:
        rewrite_numbers(frame, separator == ";", decimal, source)
    frame.attrs["notes"][:0] = notes
    return frame


def _short_rows(body: str, separator: str, width: int, offset: int, source: str) -> list[str]:
    rows = enumerate(_split(body, separator, source, None), offset + 1)
    short = [number for number, row in rows if len(row) < width and any(map(looks_like_value, row))]
    if not short:
        return []
    return [
        f"{source}: {counted(len(short), 'row')} with fewer cells than the header, first row {short[0]}; "
        "the last cells were read as missing."
    ]
