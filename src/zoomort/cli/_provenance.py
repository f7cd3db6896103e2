"""The file that says what made a command's result."""

import hashlib
import json
from pathlib import Path

from .._base.provenance import described
from .._base.wording import quoted
from .._methods._commands.invocation import Invocation, Outcome
from .._methods._commands.spelling import as_options, respelled


def _sha256(path: Path) -> str | None:
    """None for a pipe, which cannot be read again."""
    from ..tables import split_sheet

    if not (file := split_sheet(path)[0]).is_file():
        return None
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def as_typed(invocation: Invocation) -> str:
    """The command that repeats this one."""
    options = {name: value for name, value in invocation.options.items() if name in invocation.changed}
    files = [quoted(f"./{x}" if str(x)[1:] and str(x)[0] == "-" else str(x)) for x in options.pop("files", ())]
    words = [
        as_options(name, repr(x) if isinstance(x, float) else list(x) if isinstance(x, tuple) else x)
        for name, x in options.items()
    ]
    return " ".join(["zoomort", invocation.command, *files, *words])


def provenance_json(result: Outcome, written: Path, invocation: Invocation) -> str:
    provenance = result.provenance | {
        "command": invocation.command,
        "command_options": described(invocation.options),
        "input_sha256": {str(path): _sha256(path) for path in invocation.inputs},
        "output_sha256": _sha256(written),
        "notes": [respelled(note) for note in result.notes],
    }
    return json.dumps(provenance, indent=2) + "\n"
