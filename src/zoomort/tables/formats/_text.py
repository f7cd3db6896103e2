"""Delimited text: its separator, rows and decimal mark."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

import pandas as pd

from ..._base.errors import InputError
from ..._base.wording import counted
from .._cells import Cells
from .._vocabulary import looks_like_value
from . import _large
from ._decimals import rewrite_numbers
from ._encoding import to_utf8
from ._grid import HEAD_ROWS, assemble, find_head, is_blank


def _quoting(text: str) -> Any:
    """GBIF's downloads quote nothing, so a quote in them is an ordinary letter."""
    return csv.QUOTE_NONE if text.startswith("gbifID\t") else csv.QUOTE_MINIMAL


def _split(text: str, separator: str, source: str, most: int | None = HEAD_ROWS) -> list[list[str]]:
    try:
        return list(
            islice(
                csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, quoting=_quoting(text)), most
            )
        )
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


def read_text(data: bytes, source: str, encoding: str | None, decimal: str | None) -> Cells:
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
    numbered, body = f"{separator.join(map(str, range(width)))}\n".encode(), memoryview(data)[start:]
    quoted_commas = data.find(b'"', start) >= 0 and re.search(rb'"[-+\d. ]*\d,\d[\d,.eE+-]*"', body)
    has_commas = quoted_commas if separator == "," else data.find(b",", start) >= 0
    has_marks = decimal == "," or separator == ";" or has_commas
    has_marks = bool(has_marks or re.search(r"\d[' \xa0\u202f]\d{3}", head_text))
    cells = None
    try:
        if len(body) > _large.LARGE_BYTES and not has_marks and width == len(head.names):
            first_rows = rows[head.first_body_row :]
            cells = _large.split_large(numbered, body, separator, _quoting(head_text), head.names, first_rows)
        if cells is None:
            options = {
                "na_filter": False,
                "skip_blank_lines": False,
                "skipinitialspace": True,
                "quoting": _quoting(head_text),
            }
            cells = pd.read_csv(io.BytesIO(numbered + body), sep=separator, dtype=object, **options)
    except pd.errors.ParserError as error:
        line = re.search(r"in line (\d+)|at row (\d+)", str(error))
        row = f", row {int(line[1] or int(line[2]) + 1) - 1 + head.first_body_row}" if line else ""
        cause = "has more cells than the header has names" if line and line[1] else "has an unclosed quote"
        raise InputError(f"{source}{row} {cause}: quote any cell that holds {separator!r} or a quote") from None

    # A short row leaves the last column blank, so a full column needs no closer look.
    has_blank_end = separator != " " and is_blank(cells.iloc[:, len(head.names) - 1]).any()
    if has_blank_end and data.count(separator.encode(), start) < len(cells) * (len(head.names) - 1):
        notes += _short_rows(data[start:].decode(), separator, len(head.names), head.first_body_row, source)
    table = assemble(head, cells, source)
    if has_marks:
        rewrite_numbers(table, separator == ";", decimal)
    table.notes[:0] = notes
    return table


def _short_rows(body: str, separator: str, width: int, offset: int, source: str) -> list[str]:
    rows = enumerate(_split(body, separator, source, None), offset + 1)
    short = [number for number, row in rows if len(row) < width and any(map(looks_like_value, row))]
    if not short:
        return []
    return [
        f"{source}: {counted(len(short), 'row')} with fewer cells than the header, first row {short[0]}; "
        "the last cells were read as missing."
    ]
