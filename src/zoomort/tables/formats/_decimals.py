"""Decimal commas and thousands marks."""

import re

import numpy as np
import pandas as pd

from .._cells import DECIMAL, Cells
from .._vocabulary import roles_suggested
from . import _ecotaxa

_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+(?:{decimal}\d*)?"
_PLAIN = r"[-+]?\d*{decimal}\d+(?:[eE][-+]?\d+)?"
_NUMBER_WITH = {
    mark: re.compile(f"{_GROUPED}|{_PLAIN}".format(decimal=re.escape(mark), thousands=f"[{other}' \xa0\u202f]"))
    for mark, other in (".,", ",.")
}


def rewrite_numbers(cells: Cells, doubt_points: bool, decimal: str | None) -> None:
    """Settle the file's decimal mark, and rewrite its numbers with a point and no thousands mark.

    A cell such as 1,234 can be read both ways. If no other cell settles it, it is marked so that using it
    as a number is an error. So is 1.234 with `doubt_points`, which is for files separated by semicolons.
    """
    frame = cells.frame
    # Station 1.100 is a name.
    positions = [k for k, name in enumerate(cells.columns) if not {"site", "sample"} & set(roles_suggested(name))]
    columns = [pd.factorize(frame.iloc[:, k].to_numpy()) for k in positions]
    fits = [
        {mark: np.array([bool(form.fullmatch(text.strip())) for text in texts]) for mark, form in _NUMBER_WITH.items()}
        for _, texts in columns
    ]

    def shown_by(fit: dict[str, np.ndarray]) -> set[str]:
        return {mark for mark, other in (".,", ",.") if (fit[mark] & ~fit[other]).any()}

    in_file = set().union(*map(shown_by, fits))
    if not doubt_points and _ecotaxa.is_export(cells.columns):
        # EcoTaxa writes no thousands marks, and gives decimal commas only to the objects' own columns.
        is_own = [cells.columns[k].casefold().startswith("object") for k in positions]
        of_column, others = ([fit for fit, x in zip(fits, is_own, strict=True) if x == side] for side in (True, False))
        if set().union(*map(shown_by, others)) != {","}:  # or else a spreadsheet has saved it since
            for (_, texts), fit in zip(columns, fits, strict=True):
                fit[","] &= np.array(["," in text or "." not in text for text in texts])
            has_commas = any(fit[","].any() for fit in of_column) and not any("." in shown_by(fit) for fit in of_column)
            in_file = {","} if has_commas else in_file - {"."}
    used = set()
    unsettled: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    for position, (codes, texts), fit in zip(positions, columns, fits, strict=True):
        marks = {decimal} if decimal else shown_by(fit) or in_file
        rewritten = texts.copy()
        if len(marks) == 1:
            (mark,) = marks
            for k in np.flatnonzero(fit[mark]):
                rewritten[k] = re.sub(rf"[^\deE+{mark}-]", "", texts[k]).replace(",", ".")
            used |= {mark} if fit[mark].any() else set()
        else:
            for k in np.flatnonzero(fit["."] & fit[","]):
                if not re.search("[.,]", texts[k]):
                    rewritten[k] = re.sub(r"[^\d+-]", "", texts[k])
                elif doubt_points and "." in texts[k]:
                    unsettled.setdefault(position, (codes, np.full(len(texts), "", dtype=object)))[1][k] = "either"
        frame.isetitem(position, pd.Series(rewritten[codes], index=frame.index, dtype=object))  # type: ignore[arg-type]
    for position, (codes, marked) in unsettled.items():
        cells.state(frame.columns[position], DECIMAL, marked[codes])
    if "," in used:
        cells.note(f"{cells.source}: numbers have decimal commas.")
