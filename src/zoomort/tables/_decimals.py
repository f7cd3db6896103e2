"""Decimal commas and thousands marks."""

import re

import numpy as np
import pandas as pd

_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+(?:{decimal}\d*)?"
_PLAIN = r"[-+]?\d*{decimal}\d+(?:[eE][-+]?\d+)?"
_NUMBER_WITH = {
    mark: re.compile(f"{_GROUPED}|{_PLAIN}".format(decimal=re.escape(mark), thousands=f"[{other}' \xa0\u202f]"))
    for mark, other in (".,", ",.")
}


def rewrite_numbers(frame: pd.DataFrame, doubt_points: bool, decimal: str | None, source: str) -> None:
    """Settle the file's decimal mark, and rewrite its numbers with a point and no thousands mark.

    A cell such as 1,234 can be read both ways. If no other cell settles it, it is marked so that using it
    as a number is an error. So is 1.234 with `doubt_points`, which is for files separated by semicolons.
    """
    columns = [pd.factorize(frame.iloc[:, k].to_numpy()) for k in range(frame.shape[1])]
    fits = [
        {mark: np.array([bool(form.fullmatch(text.strip())) for text in texts]) for mark, form in _NUMBER_WITH.items()}
        for _, texts in columns
    ]

    def shown_by(fit: dict[str, np.ndarray]) -> set[str]:
        return {mark for mark, other in (".,", ",.") if (fit[mark] & ~fit[other]).any()}

    in_file = set().union(*map(shown_by, fits))
    used = set()
    for position, ((codes, texts), fit) in enumerate(zip(columns, fits, strict=True)):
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
                    frame.attrs.setdefault("ambiguous", {})[frame.columns[position]] = texts[k]
        frame.isetitem(position, pd.Series(rewritten[codes], index=frame.index, dtype=object))  # type: ignore[arg-type]
    if "," in used:
        frame.attrs["notes"].append(f"{source}: numbers have decimal commas.")
