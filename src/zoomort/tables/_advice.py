"""Which methods fit a table, the call that would run on it, and what is still missing."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from .. import development
from .._base.errors import Placeholder, reading
from .._base.wording import counted, listed
from .._catalogue import Method, methods
from ._cells import DECIMAL, ORDER, Cells, Whole
from ._vocabulary import abbreviates
from .layout import SHAPES, Call, Layout, bad_cells, playing

_OF_NO_METHOD = {
    "densities": "a column of eggs, or a table of measured animals to go with these densities",
    "rearing": "a table of samples, to which these durations can give a model",
    "growth": "a table of measured animals to go with this growth",
    "lengths": "a table of injuries to go with these lengths",
    "unknown": f"the columns of a method. Name yours with {reading('columns', {'ROLE': 'NAME'})}",
}


class Fit(IntEnum):
    """How well a method suits a table."""

    NO, POORLY, WELL, BEST = range(4)


@dataclass
class Proposal:
    """One method's call on a table. Its `propose` asks here for what the table lacks, and returns the `fit`."""

    method: Method
    layout: Layout
    whole: Whole
    beside: set[str]  # the shapes of the side tables that are at hand, and that the method takes
    options: Mapping[str, Any] = field(default_factory=dict)  # those that the user has given
    fit: Fit = Fit.NO
    keywords: dict[str, Any] = field(default_factory=dict)
    reading: list[tuple[str, Any]] = field(default_factory=list)
    needs: list[str] = field(default_factory=list)
    hints: list[Callable[[], str | None]] = field(default_factory=list)  # they read the rows, so only on demand

    def has(self, *roles: str) -> bool:
        return any(playing(self.layout.columns, role) for role in roles)

    def ask(self, name: str, value: Any, need: str) -> None:
        self.keywords[name] = value
        self.needs.append(need)

    def require(self, *roles: str) -> None:
        if not self.has(*roles):
            self.reading.append(("columns", {roles[0]: Placeholder("NAME")}))
            self.needs.append(f"NAME, the column of the {roles[0].replace('_', ' ')}")

    def require_dates(self) -> None:
        if self.layout._findings.calendar is None:
            self.require("date")

    def choose_taxon(self, worth: Callable[[str], Any] = lambda taxon: bool(likely_models(taxon))) -> str | None:
        taxon = max(self.layout.taxa, key=worth, default=None)
        if taxon and len(self.layout.taxa) > 1:
            self.keywords["taxon"] = taxon
        if taxon and (models := likely_models(taxon)) and not development.for_taxon(taxon):
            self.keywords["taxon"] = models.taxon
        return taxon

    def ask_for_model(self) -> None:
        if "rearing" not in self.beside:
            self.ask("model", Placeholder("MODEL"), f"MODEL, one of {', '.join(development.PUBLISHED)}")

    def times_from_model(self, is_published: bool) -> bool:
        """Whether a model is to give the development times. If so, what it lacks is asked for."""
        if not is_published and self.beside.isdisjoint(["record", "rearing"]):
            return False
        if not is_published:
            self.ask_for_model()
        if "record" not in self.beside and not self.has("temperature"):
            self.ask("temperature", Placeholder("DEGREES"), "DEGREES, the water temperature in °C, or its column")
        return True


def likely_models(taxon: str | None) -> development.ModelSet | None:
    """Also for a name that is cut short."""
    short = [each for each in development.PUBLISHED.values() if taxon and abbreviates(taxon, each.taxon)]
    return development.for_taxon(taxon or "") or next(iter(short), None)


def proposals(layout: Layout, whole: Whole, beside: Collection[str], options: Mapping[str, Any]) -> list[Proposal]:
    """One from each method that reads a table of this shape, the best first."""
    readers = [method for method in methods().values() if layout.shape in method.shapes]
    calls = [Proposal(method, layout, whole, {*beside} & {*method.beside}, options) for method in readers]
    for call in calls:
        call.fit = call.method.load(f"{call.method.table}:propose")(call)
    return sorted(calls, key=lambda call: -call.fit)


def lacking(layout: Layout, calls: Sequence[Proposal]) -> list[str]:
    """What a table needs before any method fits it."""
    return calls[0].needs if calls else [_OF_NO_METHOD[layout.shape]]


def suggest_call(layout: Layout, cells: Cells, beside: Mapping[str, tuple[Layout, Cells]] | None = None) -> Call:
    """`beside` has any side tables, by their shape."""
    beside, calls = beside or {}, proposals(layout, Whole(cells), beside or (), {})
    best = calls[0] if calls else Proposal(Method(name=""), layout, Whole(cells), set(), needs=lacking(layout, calls))
    for table in [(layout, cells), *(beside[shape] for shape in sorted(best.beside))]:
        _ask_about_reading(best, *table)
    return Call(
        best.method.function_name if best.fit else None,
        tuple(best.keywords.items()),
        tuple(each for k, each in enumerate(best.reading) if each not in best.reading[:k]),
        tuple(dict.fromkeys(best.needs)),
        tuple((x.method.name, x.fit == best.fit) for x in calls[1:] if x.fit),
        tuple(filter(None, (hint() for x in calls for hint in x.hints))),
    )


def _ask_about_reading(call: Proposal, layout: Layout, cells: Cells) -> None:
    calendar = layout._findings.calendar
    sensors = [name for name, _ in layout._findings.sensors] if layout.shape == "record" else []
    for role in SHAPES[layout.shape][1]:
        if len(names := playing(layout.columns, role)) > 1 and not set(names) <= set(sensors):
            call.reading.append(("columns", {role: Placeholder("NAME")}))
            call.needs.append(f"NAME, the column of the {role.replace('_', ' ')}: {listed(names)}")
    levels = [name for role in ("depth", "pressure") for name in playing(layout.columns, role)][:1]
    has_layers = call.layout.shape == "hauls" and call.has("depth", "upper_depth")
    if (
        layout.shape == "record"
        and not has_layers
        and (len(sensors) > 1 or any(len(cells.labels(x).present()) > 1 for x in levels))
    ):
        call.ask("depth", Placeholder("METRES"), "METRES, the depth at which the animals live")
    if calendar and calendar.flaw and "date_order" in calendar.flaw and " first; " in calendar.flaw:
        carried = cells.fact(calendar.column, ORDER)
        orders = max(map(str, carried.present()), key=len) if carried else " or ".join(calendar.orders)
        call.reading.append(("date_order", Placeholder("ORDER")))
        call.needs.append(f"ORDER, that of the dates: {orders.partition(' (')[0]}")
    elif calendar and calendar.flaw:
        call.needs.append(f"dates that can be read: {calendar.flaw}")
    used = [x for x in layout.columns if x.stage or x.name in sensors or set(x.roles) & set(SHAPES[layout.shape][1])]
    if any(cells.fact(column.name, DECIMAL) for column in used):
        call.reading.append(("decimal", Placeholder("MARK")))
        call.needs.append("MARK, the decimal mark: a point or a comma")
    for column in used:
        roles = ("temperature",) if column.name in sensors else ("abundance",) if column.stage else column.roles
        if not cells.is_repeated(column.name) and (bad := bad_cells(cells, column.name, roles)).any():
            row = int(bad.argmax())
            call.needs.append(
                f"{counted(bad.sum(), 'bad cell')} corrected, the first {cells.written(row, column.name)!r} at "
                f"{cells.place(row, column.name)}. If it means missing, give {cells.as_missing(row, column.name)}"
            )
