"""Read the entries of docstrings, so that an option is documented in one place."""

import re
from collections.abc import Iterable
from inspect import cleandoc


def documented_options(sources: Iterable[object]) -> dict[str, str]:
    """Each name's indented text, from the first of these functions or classes that has an entry for it."""
    entries: dict[str, str] = {}
    for source in sources:
        for name, text in re.findall(r"^(\w+)((?:\n    .*)+)", cleandoc(source.__doc__ or ""), re.MULTILINE):
            entries.setdefault(name, text)
    return entries
