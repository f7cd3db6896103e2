"""Describe a survey function's table once, and then run it in this process or in parts."""

import re
import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, wraps
from inspect import Parameter, Signature, cleandoc, signature
from typing import Any, Concatenate, TypeVar

import numpy as np
import pandas as pd

from ..._base.docstrings import documented_options
from ..._base.errors import InputError
from ..._base.provenance import P, with_seed
from ..._base.status import statuses_in
from ..._catalogue import method_named
from ..._smooth import run_of_months
from ...tables import (
    Cells,
    NothingLeft,
    Table,
    Whole,
    describe_whole,
    layout_of,
    matching,
    report,
    with_fates,
    with_files,
)
from .groups import as_names, key_name, typed_keys
from .record import TemperatureRecord
from .result import Result, side_by_side
from .sets import on_alike
from .unused import accounted_for

# Gives the `by` names, where they depend on the whole table.
Regrouping = Callable[[Whole, Table, list[str]], list[str]]
Options = TypeVar("Options")

_NOTES = """Notes
-----
`method` holds this function's name, with hyphens. Where a result has `usable`, it is "yes", "with care" or "no", and
`status` says why; `survey.explain` gives the advice for each. What was understood, assumed or set aside is in the
result's `attrs["notes"]`, and what made it in `attrs["provenance"]`."""


@dataclass(frozen=True)
class Shared:
    """A table in memory whose groups are to be shared between the workers of a cluster."""

    frame: pd.DataFrame
    npartitions: int

    @property
    def columns(self) -> pd.Index:
        return self.frame.columns


def is_lazy(table: Any) -> bool:
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(table, module.DataFrame)


def in_memory(value: Any) -> Any:
    if isinstance(value, TemperatureRecord) and is_lazy(value.table):
        return replace(value, table=in_memory(value.table))
    return value.compute() if is_lazy(value) else value


def survey_function(
    options: Callable[P, Options], grouping: Regrouping | None = None
) -> Callable[[Callable[[Any, Options], Result]], Callable[Concatenate[Any, P], pd.DataFrame]]:
    """Make the public function of a method, which takes a DataFrame and a keyword for each field of `options`.

    The method itself is handed a `Table` and one value of that class.
    """

    def decorate(method: Callable[[Any, Options], Result]) -> Callable[Concatenate[Any, P], pd.DataFrame]:
        @wraps(method)
        def function(*args: Any, **kwargs: Any) -> pd.DataFrame:
            return run(function, *args, **kwargs).to_frame()

        table, _ = signature(method).parameters.values()
        table = table.replace(annotation=pd.DataFrame) if table.annotation is Table else table
        parameters = [table, *signature(options).parameters.values()]
        function.__module__, function.__doc__ = "zoomort.survey", _documented(method, options, parameters)
        function.__annotations__ = {each.name: each.annotation for each in parameters} | {"return": pd.DataFrame}
        vars(function).update(
            options=options,
            grouping=grouping,
            on_alike=partial(on_alike, function),
            __signature__=Signature(parameters, return_annotation=pd.DataFrame),
        )
        return function

    return decorate


def _documented(method: Callable[..., Any], options: Any, parameters: Sequence[Parameter]) -> str:
    """The method's docstring, with each option's entry from the nearest class that has one, and the shared notes."""
    kinds, entries = {each.name: each.kind for each in parameters}, documented_options(options.__mro__)
    names = sorted((name for name in entries if name in kinds), key=kinds.__getitem__)  # any second table comes first
    section = "".join(f"\n{name}{entries[name]}" for name in names)
    text = cleandoc(method.__doc__ or "").replace("\n\nReturns\n", f"{section}\n\nReturns\n")
    return text.replace("\n\nReferences\n", f"\n\n{_NOTES}\n\nReferences\n")


def run(function: Any, /, *args: Any, in_full: bool = False, **kwargs: Any) -> Result:
    """Call a public function of `survey` for its whole result. Only one `in_full` has its curves and layouts."""
    arguments, provenance = with_seed(function, *args, **kwargs)
    given = arguments.pop(next(iter(arguments)))
    arguments = {name: in_memory(value) for name, value in arguments.items()}
    record = None
    if isinstance(given, TemperatureRecord):  # its options travel to each part without its rows
        record, given = replace(given, table=pd.DataFrame()), given.table
    whole = whole_of(given, "temperature record" if "record" in provenance["options"] else "table")

    def result_for(arguments: dict[str, Any], table: Table) -> Result:
        job = partial(_run_part, function, record, in_full)
        if not (is_lazy(given) or isinstance(given, Shared)):
            return job(arguments, table)
        from .parts import call_in_parts

        return call_in_parts(job, arguments, whole, table, given.npartitions)

    table, by = described_table(whole, arguments), as_names(arguments["by"])
    if table.layout.shape == "rates" and "rates" not in (method := method_named(function.__name__)).shapes:
        raise InputError(f"{table.source} holds results of zoomort, and {method.name} needs samples")
    by = arguments["by"] = function.grouping(whole, table, by) if function.grouping else by
    if "taxon" in by and table.layout.taxa and not table.by_name_or_role("taxon"):  # they head the columns
        each = {x: arguments | {"taxon": x, "by": [y for y in by if y != "taxon"]} for x in _prefixes(table, arguments)}
        results = {taxon: result_for(own, described_table(whole, own)) for taxon, own in each.items()}
        result = side_by_side(results, by.index("taxon"))
    else:
        result = result_for(arguments, table)
    for key in {each if each in result.table else key_name(table, each) for each in by}:
        for frame in [result.table, *([] if result.curves is None else [result.curves])]:
            frame[key] = typed_keys(frame[key])
    # For a report on some of the rows, which must not say that the checks found nothing.
    statuses: Counter[str] = Counter()
    codes, cells = result.table["status"].array.factorize() if "status" in result.table else (np.empty(0, int), ())
    for cell, n in zip(cells, np.bincount(codes).tolist(), strict=True):
        statuses.update(dict.fromkeys((status.phrase for status in statuses_in(str(cell))), n))
    result = replace(result, provenance=provenance | result.provenance | {"statuses": dict(statuses)})
    result.name_method()
    if in_full and "rates" not in result.method.shapes:  # rates are read by their names, and have no layout to show
        others = [x.table if isinstance(x, TemperatureRecord) else x for x in arguments.values()]
        layouts = [layout_text(x) for x in others if isinstance(x, pd.DataFrame)]
        result = replace(result, layouts=[report(replace(table.layout, notes=(), _fates=result.fates), None), *layouts])
    return result


def _prefixes(table: Table, arguments: Mapping[str, Any]) -> Sequence[str]:
    """As the headers write them."""
    taxon, written = arguments.get("taxon"), {x.taxon: x.name for x in table.layout.columns}
    taxa = matching(taxon, table.layout.taxa, table.source) if taxon else table.layout.taxa
    matches = {name: re.search(r"[\W_]*".join(map(re.escape, name.split())), written[name], re.I) for name in taxa}
    return [match[0] if match else name for name, match in matches.items()]


def layout_text(table: pd.DataFrame) -> str:
    """Without its notes, which are among the result's."""
    whole = whole_of(table)
    return report(replace(with_fates(describe_whole(whole), whole.head), notes=()), None)


def whole_of(table: Any, name: str = "table") -> Whole:
    if is_lazy(table):
        from .parts import Blocks

        return Blocks(table, name)
    if isinstance(table, Cells):
        return Whole(with_files(table))
    return Whole(with_files(Cells(table.frame if isinstance(table, Shared) else table, name)))


def described_table(whole: Whole, arguments: Mapping[str, Any]) -> Table:
    """With its layout, but with no rows if they are on a cluster."""
    labels = arguments.get("stages") if isinstance(arguments.get("stages"), dict) else None
    return Table(whole.head, layout_of(whole, arguments.get("taxon"), labels))


def _run_part(
    function: Any, record: TemperatureRecord | None, in_full: bool, arguments: dict[str, Any], table: Any
) -> Result:
    given = table if record is None else replace(record, table=table)
    result: Result = function.__wrapped__(given, function.options(**arguments))
    if run_of_months(arguments.get("per")):
        result = _within_the_runs(result, arguments["per"], table.source)
    result = accounted_for(result, table, method_named(function.__name__), arguments)
    curves = result.make_curves() if in_full and result.make_curves else None
    return replace(result, curves=curves, make_curves=None)


def _within_the_runs(result: Result, per: str, source: str) -> Result:
    """The months between two runs help to fit the curves, but have no name and are not reported."""
    rows = result.table[result.table["period"].notna()].reset_index(drop=True)
    if rows.empty:
        raise NothingLeft(f"{source} has no samples in the months {per}")
    return replace(result, table=rows.assign(period=rows["period"].infer_objects()))
