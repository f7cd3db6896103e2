"""What speaks against a covariate: codes for missing, periods covered in part, and rows that are no replicates."""

import re

import numpy as np

from ..._base.arguments import Floats
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import Placeholder, naming, reading
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Status
from ..._base.wording import listed
from ..._inference import FILL_VALUE, fill_values
from ...tables import (
    MIXED_BESIDE,
    TIMES,
    Labels,
    Observed,
    Response,
    Table,
    audit,
    doubt_units,
    key_text,
    playing,
    unread_numbers,
    warn_of,
)
from .covariates import Covariates
from .when import month_of

PARTLY_COVERED = Status(
    "a covariate covers only a part of some periods",
    WITH_CARE,
    "Its mean there is over fewer readings or other months than elsewhere, and so is not the same quantity. A note "
    "names the rows.",
    "Keep the periods that are covered, or the months that all have, with `read_table(..., where={COLUMN: RANGE})`.",
    Heading.READING,
)
FEW_READINGS, FEWER_READINGS = 0.25, 0.9  # of the usual number in a period
SEASONAL_BIAS = 0.25  # of the covariate's spread between rates, which its missing months may move it by
MOST_LOST = 0.1  # of a covariate's variance, which may be averaged away over rows that a column tells apart
ZERO_BELOW = 10  # times the least other value, so that it has a logarithm
_NEGATIVE_CODE = re.compile(r"-9+(\.9+)?|-32767|-32768|-1e\+?\d\d")


def doubt_covariate(joined: Covariates, column: str, means: Floats) -> None:
    """`means` are those that the rates were given."""
    if np.isfinite(means).any():
        values = joined.table.numbers(column)
        _doubt_codes(joined, column, values)
        _doubt_zeros(joined, column, values)
        _doubt_gaps(joined, column, values, means)
        _doubt_sets(joined, column, values, doubt_units(joined.table.rows(joined.is_used), joined.rates))
        _doubt_unmatched_sites(joined, column)


def _doubt_codes(joined: Covariates, column: str, values: Floats) -> None:
    """A covariate may be negative, so such a code must also lie apart from all its other values."""
    table, labels = joined.table, Labels.of_numbers(values)
    is_code = labels.where([bool(_NEGATIVE_CODE.fullmatch(key_text(x))) for x in labels.values])
    others = values[~is_code & ~np.isnan(values)]
    is_code &= len(others) > 0 and ((others.min() >= 0) | (values < others.min() - np.ptp(others)))
    if (is_code := joined.is_used & (is_code | fill_values(values, np.zeros(len(values), dtype=np.int64)))).any():
        row = int(is_code.argmax())
        problem = f"{table.place(row, column)} is {table.written(row, column)}"
        joined.rates.doubt(FILL_VALUE, f"{problem}; if that means missing, give {table.as_missing(row, column)}")


def _doubt_zeros(joined: Covariates, column: str, values: Floats) -> None:
    """Zeros far below the other values, just where a count such as that of the trawls is zero too."""
    table, is_zero = joined.table.unused(), values == 0
    others = values[~is_zero & ~np.isnan(values)]
    if (
        not (is_zero & joined.is_used).any()
        or 2 * len(others) < len(values)
        or others.min() < np.median(others) / ZERO_BELOW
    ):
        return
    for name in (x for x in unread_numbers(table) if x != column):
        counts = table.lenient_numbers(name)[0]
        if ((counts == 0) == is_zero).all() and not (counts % 1 > 0).any():
            sampled, harmless = reading("where", {f"{name}!": "0"}), reading("columns", {"none": name})
            problem = f"{column!r} is 0 just where {name!r} is. If nothing was sampled there, give {sampled}"
            joined.rates.doubt(FILL_VALUE, f"{problem}; if those are true zeros, {harmless}")


def _doubt_gaps(joined: Covariates, column: str, values: Floats, means: Floats) -> None:
    known, months = ~np.isnan(values), _months(joined.table.unused())
    n = joined.sums(known)
    usual = np.quantile(n[n > 0], 0.75)
    is_partial = n < FEW_READINGS * usual
    if months is not None and joined.when.month is None:
        month = np.nan_to_num(months).clip(0, 12).astype(np.int64)
        in_month = np.bincount(month[known], values[known], 13) / np.bincount(month[known], minlength=13).clip(1)
        expected = joined.means(np.where(known, in_month[month], np.nan))
        bias = np.abs(expected - np.median(expected[n >= usual]))
        is_partial |= (n < FEWER_READINGS * usual) & (bias > SEASONAL_BIAS * np.nanstd(means))
    if (is_partial := is_partial & (n > 0)).any():
        joined.rates.doubt(PARTLY_COVERED, f"{column!r} covers only a part of the period of {joined.named(is_partial)}")


def _months(table: Table) -> Floats | None:
    if (calendar := table.findings.calendar) and not calendar.flaw:
        times = table.times("any")
        return month_of(times.clock) if times.calendar else None
    columns = playing(table.layout.columns, "month")
    return table.keys(columns[0]).numbers(lambda x: x if isinstance(x, int) else None) if columns else None


def _doubt_unmatched_sites(joined: Covariates, column: str) -> None:
    """Those that the user named are left out of the audit, as if they were matched."""
    table, site = joined.table.unused(), joined.table.first("site")
    if not site or not table.is_given("site") or site in joined.join.columns.values():
        return
    if len(names := table.rows(joined.is_used).keys(site).present()) > 1:
        theirs, pooled = naming("FILE:site"), reading("columns", {"replicate": site})
        problem = f"no site of the rates is one of {site!r} ({listed(names)}), so {column} was averaged over them"
        cures = f"Spell them alike, and name the rates' column with {theirs}; if they are replicates, give {pooled}"
        joined.rates.doubt(MIXED_BESIDE, f"{problem}. {cures} instead")


def _doubt_sets(joined: Covariates, column: str, values: Floats, of_units: list[str]) -> None:
    """Rows that fit one rate at one time are replicates, unless a column tells them apart.

    The columns `of_units` are in doubt already.
    """
    table, rates, used = joined.table.unused().rows(joined.is_used), joined.rates, joined.is_used
    timed = [x.name for x in table.layout.columns if set(x.roles) & set(TIMES) and not table.is_repeated(x.name)]
    timed += [column for name, column in joined.join.columns.items() if name in ("year", "month", *joined.when.columns)]
    placed = [column for column in joined.join.columns.values() if column not in timed]
    moment, place = (combine_codes([table.keys(name).codes for name in each], len(table)) for each in (timed, placed))
    values = values[used] / (np.nanstd(values[used]) or 1)
    time = joined.day[used] if joined.day.any() else moment.astype(float)
    scales = [values]
    if not (values < 0).any() and (values > 0).any():  # another unit, or a zero for missing, is plainest in logarithms
        logs = np.log(np.maximum(values, values[values > 0].min() / ZERO_BELOW))
        scales.append(logs / (np.nanstd(logs) or 1))
    observed = Observed.of_rows([Response(x / 2) for x in scales], [place], time)
    findings = audit(table, named=[*joined.studied, *timed, *placed, *of_units], observed=observed)
    table.notes = rates.notes
    if findings:
        rates.note(f"Columns of {table.source} not used: {listed(x.column for x in findings)}.")
    if doubts := warn_of(table, findings, is_main=False):
        rates.report.doubts |= {status: status.meaning for status in doubts}
        return
    visit, known = combine_codes([place, moment], len(table)), ~np.isnan(values)
    sizes = np.bincount(visit, known)
    lost = np.nansum((values - (np.bincount(visit, np.nan_to_num(values)) / sizes.clip(1))[visit]) ** 2) / known.sum()
    for name in (x.column for x in findings) if (sizes > 1).any() else ():
        codes = table.keys(name).codes
        if len(first_rows(combine_codes([visit, codes], len(table)))) == len(table) >= 2 * (codes.max() + 1):
            problem = f"{name!r} of {table.source} tells apart the rows whose {column} was averaged"
            one, pooled = reading("where", {name: Placeholder("VALUE")}), reading("columns", {"replicate": name})
            if lost > MOST_LOST:
                problem += f". If they are the sites of the rates, give {reading('columns', {'site': name})}"
                rates.doubt(MIXED_BESIDE, f"{problem}. To choose one, give {one}; if they are replicates, {pooled}")
            else:
                rates.note(f"{problem}.")
