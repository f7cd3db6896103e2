"""One self-contained HTML page for a result: its figure, table, statuses, assumptions and a methods paragraph."""

from ._page import fragment as fragment, html, page as page, write

__all__ = ["html", "write"]


def __dir__() -> list[str]:
    return __all__
