import bisect

import numpy as np
from hypothesis import given, strategies as st

from zoomort._base.codes import distinct_pairs, search_within

PAIRS = st.lists(
    st.tuples(st.integers(0, 3), st.sampled_from([-np.inf, -1.5, -0.0, 0.0, 1e-300, 2.0, 1e300])), max_size=20
)


def columns(pairs):
    return np.array([code for code, _ in pairs], dtype=np.int64), np.array([value for _, value in pairs], dtype=float)


@given(PAIRS)
def test_distinct_pairs_are_those_of_a_sorted_set(pairs):
    first, place = distinct_pairs(*columns(pairs))
    distinct = sorted(set(pairs))
    assert first.tolist() == [pairs.index(pair) for pair in distinct]
    assert place.tolist() == [distinct.index(pair) for pair in pairs]


@given(PAIRS, PAIRS)
def test_searching_within_codes_is_bisection_of_tuples(pairs, wanted):
    pairs = sorted(pairs)
    for side, search in (("left", bisect.bisect_left), ("right", bisect.bisect_right)):
        assert search_within(*columns(pairs), *columns(wanted), side).tolist() == [search(pairs, x) for x in wanted]
