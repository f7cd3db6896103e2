"""Rows sorted into sets by whole-number codes from 0 up."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from .arguments import Floats, Integers


def combine_codes(columns: Sequence[Integers], n_rows: int) -> Integers:
    """One code for each distinct row of several columns of codes, numbered in order of appearance."""
    combined, n_codes = None, 1
    for codes, n in [(codes, int(codes.max(initial=0)) + 1) for codes in columns]:
        if combined is not None and n_codes * n >= 2**62:
            combined, n_codes = _in_order_of_appearance(combined), n_rows
        if n > 1:
            combined, n_codes = codes.astype(np.int64) if combined is None else combined * n + codes, n_codes * n
    if combined is None:
        return np.zeros(n_rows, dtype=np.int64)
    if n_codes > n_rows:
        return _in_order_of_appearance(combined)
    order = np.argsort(_first_rows(combined, n_codes), kind="stable")
    return combined if (np.diff(order) > 0).all() else np.argsort(order)[combined]


def _in_order_of_appearance(codes: Integers) -> Integers:
    from pandas import factorize  # the array modules load no pandas of their own

    return factorize(codes, size_hint=1024)[0]


def first_rows(codes: Integers) -> Integers:
    return _first_rows(codes, codes.max(initial=-1) + 1)


def _first_rows(codes: Integers, n_codes: int) -> Integers:
    """The number of rows, for a code that has none. Blocks spare a large array of positions."""
    first = np.full(n_codes, len(codes))
    for start in reversed(range(0, len(codes), 1 << 15)):
        block = codes[start : start + (1 << 15)]
        first[block[::-1]] = np.arange(start + len(block) - 1, start - 1, -1)
    return first


def rows_by_code(codes: Integers, n_codes: int) -> list[Integers]:
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes, minlength=n_codes))[:-1])


def distinct_pairs(first: np.ndarray, second: np.ndarray) -> tuple[Integers, Integers]:
    """The first row of each distinct pair of values, in their rising order; and each row's place in that order."""
    order = np.lexsort((second, first))
    first, second = first[order], second[order]
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (first[1:] != first[:-1]) | (second[1:] != second[:-1])
    place = np.empty(len(order), dtype=np.int64)
    place[order] = np.cumsum(is_new) - 1
    return order[is_new], place


def search_within(
    codes: Integers, values: Floats, at_codes: Integers, at_values: Floats, side: Literal["left", "right"] = "left"
) -> Integers:
    """As `np.searchsorted`, among rows that are sorted by their code and then by their value."""
    ranked = np.unique(np.concatenate([values, at_values]))
    keys, wanted = (x * len(ranked) + np.searchsorted(ranked, y) for x, y in ((codes, values), (at_codes, at_values)))
    return np.searchsorted(keys, wanted, side)
