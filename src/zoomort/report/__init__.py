"""One self-contained HTML page for a result: its figure, table, statuses, assumptions and a methods paragraph."""

from ._page import fragment, html, page, write

__all__ = ["html", "write"]
__dir__ = __all__.copy
