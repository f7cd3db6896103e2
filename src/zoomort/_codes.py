"""Rows sorted into sets by whole-number codes from 0 up."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ._arguments import Integers


def combine_codes(columns: Sequence[Integers], n_rows: int) -> Integers:
    """One code for each distinct row of several columns of codes, numbered in order of appearance."""
    combined = np.zeros(n_rows, dtype=np.int64)
    for codes in columns:
        combined = pd.factorize(combined * (codes.max(initial=0) + 1) + codes)[0]
    return combined


def first_rows(codes: Integers) -> Integers:
    first = np.empty(codes.max(initial=-1) + 1, dtype=np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first


def rows_by_code(codes: Integers, n_codes: int) -> list[Integers]:
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes, minlength=n_codes))[:-1])
