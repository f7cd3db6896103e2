from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .._base.errors import InputError
from .._base.wording import quoted
from .._catalogue import method_named, methods
from .._methods._commands.input import Reading
from .._methods._commands.invocation import printable
from .._methods._commands.spelling import as_options, respelled

if TYPE_CHECKING:
    from ..tables import Cells, Layout

_SIDE_SHAPES = {shape for method in methods().values() for shape in method.beside}
_OPTION_OF = {"record": "temperature_record"}  # other side tables are given with the option of their shape's name


class _Described(NamedTuple):
    files: list[Path]
    layout: "Layout"
    cells: "Cells"


def inspect(given: Reading) -> None:
    """Show how files would be read, and the command that would run on them."""
    from ..tables import report

    if not given.files:
        raise InputError("give one or more files; `zoomort example METHOD` prints one to try")
    read_alone = {shape for method in methods().values() for shape in method.shapes}
    main, *others = sorted(
        _tables(given), key=lambda x: (x.layout.shape in _SIDE_SHAPES, x.layout.shape not in read_alone)
    )
    main_report, taken = _report(given, main, others)
    reports = [report(table.layout, None) for table in taken] + [main_report]
    reports += [_report(given, table, [])[0] for table in others if table.files not in [x.files for x in taken]]
    print("\n\n\n".join("\n".join(printable(respelled(line)) for line in text.split("\n")) for text in reports))


def _tables(given: Reading) -> list[_Described]:
    """All files as one table, or if they are of different kinds, a table for each kind."""
    from ..tables import DifferentColumns, Whole, describe_whole, select, with_files

    files, reader, where = given.files or [], given.reader(), given.conditions()

    def described(paths: list[Path], alone: bool) -> _Described:
        cells = reader.read(paths, sheet=given.sheet)
        cells = with_files(select(cells, where, where_possible=not alone) if where else cells)
        return _Described(paths, reader.describe(cells), cells)

    kinds: dict[str, list[Path]] = {}
    for path in files if len(files) > 1 and "-" not in map(str, files) else ():
        layout = describe_whole(Whole(reader.read([path], sheet=given.sheet)))
        is_part = any(x.name.casefold() in ("eventid", "occurrenceid", "gbifid") for x in layout.columns)
        kinds.setdefault("Darwin Core" if is_part else layout.shape, []).append(path)
    tables = []
    for paths in kinds.values() or [files]:
        try:
            tables.append(described(paths, alone=len(kinds) < 2))
        except DifferentColumns:
            tables += [described([path], alone=False) for path in paths]
    reader.finish()
    return tables


def _report(given: Reading, main: _Described, others: list[_Described]) -> tuple[str, list[_Described]]:
    """The text, and those of the other tables that its command takes."""
    from ..tables import report, suggest_call

    at_hand = {table.layout.shape: table for table in reversed(others)}
    call = suggest_call(main.layout, main.cells, {shape: (x.layout, x.cells) for shape, x in at_hand.items()})
    if call.function is None:
        return report(replace(main.layout, _call=call), None), []
    method = method_named(call.function)
    taken = [at_hand[shape] for shape in method.beside if shape in at_hand]
    options = [(_OPTION_OF.get(x.layout.shape, x.layout.shape), x.files[0]) for x in taken]
    options += [(name, getattr(given, name)) for name in sorted(given.invocation.changed - {"files"})]
    words = ["zoomort", method.command, *(quoted(str(path)) for path in main.files)]
    words += [as_options(name, value) for name, value in [*options, *call.reading, *call.keywords]]
    return report(replace(main.layout, _call=call), " ".join(words)), taken
