"""From bytes in any encoding to UTF-8."""

import codecs
import re

from ..._base.errors import InputError, reading

NOT_UTF8 = "is not UTF-8 and was read as Windows-1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Those in which spreadsheets and loggers write. Among all that exist, a short text fits some rare one best.
_CODE_PAGES = [*(f"cp125{k}" for k in range(9)), "cp874", "cp932", "cp949", "cp950", "gb18030", "koi8_r", "euc_jp"]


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
        if marked:
            raise InputError(
                f"{source} is not a table of text, nor any other kind that can be read; save it as CSV"
            ) from None
        if encoding:
            row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{source}, row {row} is not {encoding} text; {_advice(data, '')}") from None
        notes.append(f"{source} {NOT_UTF8}; if names look wrong, {_advice(data, 'cp1252')}.")
        # Five bytes have no meaning in Windows-1252; Latin-1 has the same letters and accepts all.
        data = data.decode("latin-1" if re.search(b"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252").encode()
    if b"\0" in data:
        row = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(f"{source}, row {row} holds a NUL byte, so it is not a table of text; save it as CSV")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a"), notes


def _advice(data: bytes, tried: str) -> str:
    """Name the likeliest other encoding, judged on the cells that are not ASCII."""
    from charset_normalizer import from_bytes

    start = re.search(rb"[\x80-\xff]", data)
    offset = max(start.start() - 200, 0) if start else 0
    cells = re.split(rb'[,;\t"\r\n]', data[offset : offset + (1 << 20)])[
        : -1 if len(data) > offset + (1 << 20) else None
    ]
    text = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    pages = [page for page in ["utf_8", *_CODE_PAGES] if page != tried]
    best = from_bytes(b" ".join([text] * (1 + 200 // (len(text) + 1))), cp_isolation=pages).best()
    if best is None:
        return f"give its encoding, such as {reading('encoding', 'cp1250')}"
    return f"the likeliest other encoding is {best.encoding}: give {reading('encoding', best.encoding)}"
