import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from zoomort.tables._cells._labels import _factorized

ALIKE = ["", "a", "\0a", "a\0", "12345678", "012345678", "112345678", "é", "North basin 1", "South basin 1"]


@pytest.mark.skipif(int(pd.__version__.split(".")[0]) < 3, reason="text is held as objects before pandas 3")
@settings(max_examples=20)
@given(st.lists(st.sampled_from(ALIKE) | st.text(), min_size=1), st.integers(0, 3000), st.integers(1, 9))
def test_codes_of_a_long_column_in_sliced_chunks_are_those_of_a_dictionary(build, texts, n_others, run):
    rng = np.random.default_rng(0)
    pool = np.array([*texts, *(f"{k} haul of the day" for k in range(n_others))], dtype=object)
    parts = [pd.Series(np.repeat(rng.choice(pool, 6000), run)[:6000], dtype="str") for _ in range(2)]
    column = pd.concat([parts[0][7:], parts[0][:0], parts[1][3:-5]])
    codes, distinct = _factorized(column)
    assert distinct == list(dict.fromkeys(column.tolist()))
    assert [distinct[code] for code in codes] == column.tolist()
