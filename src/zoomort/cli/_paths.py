"""What a Unix shell does to the names of files, for the shells of Windows, which leave it to the program."""

import glob
import os
from pathlib import Path
from typing import Any

from .._base.errors import InputError


def _at_home(path: Path) -> Path:
    return Path.home().joinpath(*path.parts[1:]) if path.parts[:1] == ("~",) else path


def _matches(path: Path) -> list[Path]:
    """Only * and ? are wild, and only in a name that no file has. Brackets are common in names."""
    whole = str(path)
    readings = [(whole[:k], whole[k:]) for k in range(len(whole), 0, -1) if whole[k : k + 1] in ("", "#")]  # FILE#SHEET
    if not {"*", "?"} & set(whole) or any(os.path.isfile(name) for name, _ in readings):
        return [path]
    for name, sheet in readings:
        # Excel keeps a file such as ~$survey.xlsx beside one that it has open.
        names = (x for x in glob.glob(name.replace("[", "[[]")) if os.path.isfile(x))
        if files := sorted(x for x in names if not Path(x).name.startswith("~$")):
            return [Path(x + sheet) for x in files]
    raise InputError(f"no file matches {whole}")


def expanded(options: dict[str, Any]) -> dict[str, Any]:
    full: dict[str, Any] = {
        name: _at_home(value) if isinstance(value, Path) else value for name, value in options.items()
    }
    if files := options.get("files"):
        full["files"] = [match for path in files for match in _matches(_at_home(path))]
    return full
