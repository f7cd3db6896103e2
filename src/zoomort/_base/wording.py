"""Lists and numbers as they stand in messages."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence


def listed(items: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short if there are many."""
    names = [text if len(text := str(item)) <= 60 else text[:57] + "..." for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def quotations(texts: Sequence[str], most: int = 6, letters: int = 120, asides: Mapping[str, str] | None = None) -> str:
    """A user's own sentences, cut short if they are many or long. Any of the `asides` follows its own in brackets."""
    shown = []
    for text in texts[:most]:
        aside = f" ({asides[text]})" if asides and text in asides else ""
        shown.append(repr(text if len(text) <= letters else f"{text[:letters]}...") + aside)
    return "; ".join(shown) + f"; and {len(texts) - most:,} more" * (len(texts) > most)


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def quoted(word: str) -> str:
    """As one argument in this platform's shells. cmd knows only double quotes; PowerShell reads @ and a comma."""
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w+=:./-]+", word) else '"{}"'.format(word.replace('"', '""'))


def install(extra: str) -> str:
    return f"pip install {quoted(f'zoomort[{extra}]')}"
