"""Notes, progress and readable tables. A user's text is never taken for markup or an escape code."""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from .._core.threads import progress_listener

if TYPE_CHECKING:
    import pandas as pd

SECONDS_BEFORE_PROGRESS = 0.5
MOST_ROWS_SHOWN = 2000


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda found: ascii(found[0])[1:-1], text)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the kernels' progress on a terminal, once the work has proved long."""
    if not sys.stderr.isatty():
        yield
        return
    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False)
    task, started = bar.add_task("Computing"), time.monotonic()

    def show(done: int, total: int) -> None:
        if done >= total:
            bar.stop()
        elif time.monotonic() - started > SECONDS_BEFORE_PROGRESS:
            bar.update(task, completed=done, total=total)
            bar.start()

    token = progress_listener.set(show)
    try:
        yield
    finally:
        progress_listener.reset(token)
        bar.stop()


def _cell(value: Any, decimals: int) -> str:
    import pandas as pd

    if pd.isna(value):
        return "-"
    if isinstance(value, float):
        return f"{value:.{decimals}f}" if value == 0 or 10**-decimals <= abs(value) < 1e7 else f"{value:.1e}"
    return printable(str(value).removesuffix(" 00:00:00"))


def show_table(result: "pd.DataFrame") -> None:
    console, table = Console(), Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    shown, columns, needed = result.head(MOST_ROWS_SHOWN), [], 2
    for name, column in shown.items():
        numeric = column.dtype.kind in "iuf"
        sizes = column.abs().dropna() if column.dtype.kind == "f" else column[:0]
        decimals = 4 if sizes.empty or sizes.median() < 1 else 2 if sizes.median() < 100 else 1
        cells = [_cell(value, decimals) for value in column.tolist()]
        longest = max(map(len, [str(name), *cells]))
        longest_word = max(len(word) for cell in [str(name), *cells] for word in cell.split(" "))
        width = longest if numeric else max(min(longest, 14), longest_word)
        table.add_column(Text(printable(str(name))), justify="right" if numeric else "left", min_width=width)
        columns.append(cells)
        needed += width + 2
    for row in zip(*columns, strict=True):
        table.add_row(*map(Text, row))
    console.width = max(console.width, needed)  # lines may wrap, but no digit is cut off
    console.print(table)
    if len(result) > len(shown):
        say(f"Showing {len(shown):,} of {len(result):,} rows; --output FILE or a pipe gives them all.")
