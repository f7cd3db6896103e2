"""Where a result goes: the terminal, a pipe, or a file that is written whole or not at all."""

import io
import os
import re
import secrets
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any

import typer

from ._terminal import printable, say, show_table

if TYPE_CHECKING:
    import pandas as pd


def write_whole(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """Write beside the target and rename, so that a failure or Ctrl-C leaves an earlier file as it was."""
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        with path.open("wb") as stream:
            write(stream)
        return
    target = path.resolve()
    draft = target.with_name(f".zoomort-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            write(stream)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror or error}; nothing was written", str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _as_text(value: Any) -> Any:
    """A leading quote stops a spreadsheet from running a cell as a formula."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[-+][\d.]+", text) else text


def write_csv(result: "pd.DataFrame", stream: IO[bytes]) -> None:
    safe = result.rename(columns=_as_text)
    for name, column in safe.items():
        if column.dtype.kind not in "biufM":
            changed = {value: text for value in column.dropna().unique() if (text := _as_text(value)) != value}
            safe[name] = column.astype(object).replace(changed) if changed else column
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="", write_through=True)
    try:
        safe.to_csv(text, index=False, lineterminator="\n")
    finally:
        text.detach()


@dataclass(frozen=True)
class Output:
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write the result to this CSV file.")] = None

    def protect(self, inputs: Sequence[Path | None]) -> None:
        """Fail now, before the work, if the result could not or must not be written."""
        if self.output and self.output.suffix.lower() in (".xlsx", ".xls", ".ods", ".parquet"):
            raise ValueError(f"results are written as CSV, not {self.output.suffix}; end the name in .csv")
        for target in filter(None, [self.output]):
            if target.exists() and any(path and path.exists() and target.samefile(path) for path in inputs):
                raise ValueError(f"{target} is an input, and is never written over; choose another name")
            if target.is_dir() or not target.resolve().parent.is_dir():
                raise ValueError(f"cannot write {target}: give a file's name in a folder that exists")

    def deliver(self, result: "pd.DataFrame") -> None:
        if self.output:
            write_whole(self.output, lambda stream: write_csv(result, stream))
        for note in result.attrs.get("notes", ()):
            say(note)
        if self.output:
            say(f"Wrote {self.output}.")
        elif sys.stdout.isatty():
            show_table(result)
        else:
            write_csv(result, sys.stdout.buffer)
            sys.stdout.buffer.flush()
