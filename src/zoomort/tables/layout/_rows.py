"""What the rows are: their kinds, the columns that tell samples apart, and the rows that add up others."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from .._cells import GIVEN, STATED, UNIT, UNSEXED, Cells, Labels, Whole, few_values, split_origin
from .._vocabulary import (
    COORDINATES,
    SUMMARY_WORDS,
    TALLIES,
    is_design,
    is_not_animals,
    known_name,
    spellings,
    split_name,
    squashed,
    unit_of,
)
from ._guessing import Roles, is_of_something_else
from ._layout import Kind, stage_of
from ._taxon_names import TaxonNames
from ._times import DATES, Calendar

ROUNDING = 0.011  # of a total that was added up before its parts were rounded

_SUMMARY_LABELS = set(spellings((*SUMMARY_WORDS, "all", "overall", "(all)")))
_PARAMETER = re.compile(r"(param(eter)?|variable|measure(ment)?|characteristic|determinand|quantity)(name|code|type)?")
_OWN = ("stage",), ("sex",), ("taxon",)  # in these, All and Total are labels like any other


def sole(roles: Roles, role: str) -> str | None:
    columns = roles.of.get(role, ())
    return columns[0] if len(columns) == 1 and not roles.whole.head.is_repeated(columns[0]) else None


def texts_of(cells: Cells, column: str | None) -> list[str]:
    if column is None:
        return [""] * len(cells)
    return [_text(value) for value in cells.keys(column).cells()]


def _text(value: object) -> str:
    return "" if value is None else str(value)


def rows_of(cells: Cells, parameter: tuple[str, str]) -> Booleans:
    labels = cells.keys(parameter[0])
    return labels.where([_text(value) == parameter[1] for value in labels.values])


def find_kinds(
    whole: Whole, roles: Roles, taxa: TaxonNames | None, parameter: tuple[str, str] | None
) -> tuple[Kind, ...]:
    taxon, stage, sex, unit = (sole(roles, role) for role in ("taxon", "stage", "sex", "unit"))
    amount = stage and (sole(roles, "abundance") or sole(roles, "count"))
    carried = amount and whole.facts(amount, UNIT) and whole.head.companion(amount, UNIT)
    is_given = any(text.endswith(f"({GIVEN})") for text in (whole.facts(amount, UNIT) if amount else ()))
    names = [taxon, stage, stage and sex, (carried if is_given else unit or carried) or None if stage else None]
    if not any(names):
        return ()
    in_header = amount if amount and names[3] and names[3] == carried and unit_of(amount, "space") else ""
    cells = whole.reduced(
        list(dict.fromkeys(filter(None, [*names, taxa.genus if taxa else None, parameter and parameter[0]])))
    )
    cells = cells.rows(rows_of(cells, parameter)) if parameter else cells
    keys = [cells.keys(name) if name else Labels(np.broadcast_to(np.int64(0), len(cells)), [None]) for name in names]
    keys[0] = taxa.labels(cells) if taxa else keys[0]
    rows = first_rows(combine_codes([each.codes for each in keys], len(cells)))
    texts = ([_text(value) for value in Labels(each.codes[rows], each.values).cells()] for each in keys)
    kinds = {Kind(*row[:3], split_origin(row[3] or in_header, STATED)[0]) for row in zip(*texts, strict=True)}  # type: ignore[call-arg]
    if roles.stage_in_name:
        kinds = {kind._replace(stage=split_name(kind.stage)[1]) for kind in kinds}
    return tuple(sorted(kinds))


def find_parameter(whole: Whole, roles: Roles) -> tuple[str, str] | None:
    """Where each row measures one of several things: their column, and the one that is an abundance."""
    names = [x for x in whole.head.columns if _PARAMETER.fullmatch(squashed(x)) and not roles.of_column(x)]
    if len(names) != 1 or "stage" not in roles.of or len(whole.few(names[0]) or ()) < 2:
        return None
    unit = sole(roles, "unit")
    cells, _ = whole.tally([*names, *filter(None, [unit])])
    ranks: dict[str, tuple[bool, ...]] = {}
    for name, text in zip(texts_of(cells, names[0]), texts_of(cells, unit), strict=True):
        is_named = bool(re.search("abund|dens|concentr", name.casefold()))
        space = unit_of(text or name, "space") if is_named or re.search(r"/|per|[-⁻]", text) else None
        if not (is_not_animals(text) or (not space and is_not_animals(name))) and (is_named or space):
            rank = space is None, not is_named, getattr(space, "dimension", "") != "volume"
            ranks[name] = min(rank, ranks.get(name, rank))
    best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    return (names[0], best[0]) if len(best) == 1 else None


def named_sample(roles: Roles) -> str | None:
    """The column that must name every row's sample."""
    column = sole(roles, "sample")
    return column if column and (known_name(column) or roles.origin[column] == GIVEN) else None


def find_sample_key(whole: Whole, roles: Roles, calendar: Calendar | None) -> tuple[str, ...]:
    """A sample's name often restarts at each station or date, so such columns count too where they vary under it."""
    named, columns = named_sample(roles), whole.head.columns
    placing = ("site", "date", "replicate", "depth")
    candidates = [name for role in placing if role in roles.given for name in roles.of[role]]
    if named and squashed(named) == "eventid":  # unique in its data set
        candidates += [name for name in columns if squashed(name) in ("datasetkey", "datasetid")]
    else:
        candidates += [name for name in columns if is_design(name) or {*placing, "sample"} & set(roles.of_column(name))]
        candidates += [] if named else [name for role in COORDINATES for name in roles.of.get(role, ())]
    measured = {name for role in TALLIES | {"stage", "sex", "taxon"} for name in roles.of.get(role, ())}
    turned_off = {name for name, origin in roles.origin.items() if origin == GIVEN and not roles.of_column(name)}
    of_the_bench = {x for x in candidates if re.match("date|time", squashed(x)) and is_of_something_else(x)}
    aside = {named, *measured, *turned_off, *(of_the_bench - set(roles.origin))}
    candidates = [name for name in dict.fromkeys(candidates) if name not in aside and columns.count(name) == 1]
    key = [named] if named else []
    if not candidates:
        return tuple(key)
    cells = whole.reduced([*key, *candidates])
    sample = sample_codes(cells, key, calendar)
    for name in candidates:
        if cells.varies_within(name, sample).any():
            key.append(name)
            sample = combine_codes([sample, sample_codes(cells, [name], calendar)], len(cells))
    # A blank, or a site called NA, may be a cell left unfilled. It names another sample if a stage would come twice.
    partly_filled = [name for name in candidates if name not in key and not cells.keys(name).filled().all()]
    if partly_filled:
        of_kind = [column for role in ("taxon", "stage", "sex") if (column := sole(roles, role))]
        cells = whole.reduced([*key, *partly_filled, *of_kind])
        for name in partly_filled:
            rows = sample_codes(cells, [*key, *of_kind], calendar)
            key += [name] if combine_codes([rows, cells.keys(name).filled() * 1], len(cells)).max() > rows.max() else []
    return tuple(key)


def sample_codes(cells: Cells, key: Sequence[str], calendar: Calendar | None) -> Integers:
    """A date is the same date in whatever form each file writes it."""
    dated = calendar.column if calendar and calendar.kind == DATES and not calendar.flaw else None
    columns = [
        pd.factorize(calendar.read(cells, "any").days, use_na_sentinel=False)[0]
        if calendar and name == dated
        else cells.keys(name).codes
        for name in key
    ]
    return columns[0] if len(columns) == 1 else combine_codes(columns, len(cells))


def find_totals(
    whole: Whole,
    roles: Roles,
    taxa: TaxonNames | None,
    kinds: Sequence[Kind],
    key: Sequence[str],
    mapping: Mapping[str, str] | None,
) -> tuple[tuple[str, str], ...]:
    """Beside a column of sexes, an unsexed row holds the rest, unless in every sample it is the sum of the sexes."""
    stage, sex = sole(roles, "stage"), sole(roles, "sex")
    amount = sole(roles, "abundance") or sole(roles, "count")
    stages = {kind: meant for kind in kinds if (meant := stage_of(kind, mapping))}
    sexed, unsexed = (
        {(squashed(k.taxon), x.name) for k, x in stages.items() if bool(x.sex) == y} for y in (True, False)
    )
    if not (stage and sex and amount and sexed & unsexed):
        return ()
    labels = sorted({kind.stage for kind, x in stages.items() if (squashed(kind.taxon), x.name) in sexed & unsexed})
    if roles.stage_in_name:
        labels = [name for name in whole.few(stage) or () if name and split_name(name)[1] in labels]
    columns = list(dict.fromkeys([*key, *(taxa.columns if taxa else ()), stage, sex, amount]))
    cells = whole.joined(whole.each(_rows_with, stage, labels, columns))
    sample, values = sample_codes(cells, key, None), np.nan_to_num(cells.lenient_numbers(amount)[0])
    names = [_text(name) for name in taxa.labels(cells).cells()] if taxa else ""
    rows = pd.DataFrame({"taxon": names, "stage": texts_of(cells, stage), "sex": texts_of(cells, sex)})
    carried, totals = cells.fact(sex, UNSEXED), set()
    sums: dict[tuple[str, str], Floats] = {}
    for texts, members in rows.groupby(list(rows.columns)).indices.items():
        kind = Kind(*texts, "")  # type: ignore[misc, call-arg]
        kind = kind._replace(stage=split_name(kind.stage)[1]) if roles.stage_in_name else kind
        if (meant := stage_of(kind, mapping)) and (pair := (squashed(kind.taxon), meant.name)) in sexed & unsexed:
            both = sums.setdefault(pair, np.zeros((2, sample.max() + 1)))
            np.add.at(both[int(bool(meant.sex))], sample[members], values[members])
            totals |= {pair} if carried and "total" in carried.cells()[members] else set()
    for pair, (alone, by_sex) in sums.items() if carried is None else ():
        beside = (alone > 0) & (by_sex > 0)
        totals |= {pair} if beside.any() and (np.abs(alone - by_sex) <= ROUNDING * by_sex)[beside].all() else set()
    return tuple(sorted(totals))


def _rows_with(cells: Cells, column: str, labels: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    own = cells.labels(column)
    return cells.frame[cells.with_companions(columns)][own.where([str(value or "") in labels for value in own.values])]


def find_summary_row(whole: Whole, roles: Roles) -> tuple[str, str] | None:
    """A row such as a pivot table's All, if its numbers are the sums or the means of the other rows'."""
    names = whole.head.columns
    amounts = [name for name, _, _ in roles.stage_columns] + [x for role in TALLIES for x in roles.of.get(role, ())]
    amounts = sorted({name for name in amounts if names.count(name) == 1})
    for column in (
        dict.fromkeys([*names[:1], *roles.of.get("sample", ()), *roles.of.get("site", ())]) if amounts else ()
    ):
        if names.count(column) > 1 or whole.head.kind(column) in "biufmM" or roles.of_column(column) in _OWN:
            continue
        for label in sorted(set().union(*whole.each(_summary_labels, column))):
            sums = np.sum(whole.each(_sums, column, label, amounts), axis=0)
            (summary, others), (n_own, n_others), (_, squares) = sums
            with np.errstate(invalid="ignore", divide="ignore"):
                vary = squares / n_others > (1 + ROUNDING**2) * (others / n_others) ** 2
                pairs = (summary, others), (summary / n_own, others / n_others)
                agree = any(np.allclose(x[n_own > 0], y[n_own > 0], rtol=ROUNDING / 2) for x, y in pairs)
            is_no_accident = label in _SUMMARY_LABELS or (n_own.max() == 1 and (vary & (n_own > 0)).sum() > 1)
            if agree and is_no_accident and n_own.any() and n_others.max() > 1:
                return column, label
    return None


def _summary_labels(cells: Cells, column: str) -> set[str]:
    """Known words, or any that stand among dates or numbered names."""
    values = cells.labels(column).values
    wordy = {x for x in few_values(cells, column) or () if x and not any(map(str.isdigit, str(x)))}
    return _SUMMARY_LABELS.intersection(values) | (wordy if len(wordy) == 1 and len(values) > 3 else set())


def _sums(cells: Cells, column: str, label: str, amounts: Sequence[str]) -> Floats:
    """Sums, counts and sums of squares, of the labelled rows and then of the others, for each column."""
    labelled = cells.labels(column).cells() == label
    values = np.column_stack([cells.lenient_numbers(name)[0] for name in amounts])
    terms = np.nan_to_num(values), ~np.isnan(values), np.nan_to_num(values) ** 2
    return np.array([[x[rows].sum(axis=0) for rows in (labelled, ~labelled)] for x in terms], dtype=float)
