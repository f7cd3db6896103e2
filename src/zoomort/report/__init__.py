"""One self-contained HTML page for a result: its figure, table, statuses, assumptions and a methods paragraph."""

from ._page import Sources as Sources, html, page as page, write

__all__ = ["html", "write"]


def __dir__() -> list[str]:
    return __all__
