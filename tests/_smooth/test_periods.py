import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from zoomort import InputError
from zoomort._smooth import Periods, checked_per

DAYS = st.lists(st.floats(-20000, 30000).map(lambda x: round(x, 2)), min_size=1, max_size=30).map(np.array)


def periods(days, per, calendar=True, annual=False):
    return Periods.of(np.zeros(len(days), dtype=int), 1, days, per, calendar, annual)


@given(DAYS)
def test_labels_are_those_of_the_calendar(days):
    dates = pd.to_datetime(np.floor(days), unit="D")
    expected = {"month": dates.strftime("%Y-%m"), "week": dates.strftime("%G-W%V"), "year": dates.year}
    for per, labels in expected.items():
        found = periods(days, per)
        assert found.labels[found.of_row].tolist() == labels.tolist()
    found = periods(days, "month", annual=True)
    assert found.labels[found.of_row].tolist() == dates.month.tolist()
    found = periods(days, "week", annual=True)
    assert found.labels[found.of_row].tolist() == np.minimum((dates.day_of_year - 1) // 7 + 1, 52).tolist()


@given(DAYS, st.sampled_from(["month", "week", "year", 28.0, 0.5]), st.booleans())
def test_each_day_lies_in_its_period(days, per, calendar):
    found = periods(days, per, calendar)
    assert (found.start[found.of_row] <= days + 1e-6).all()
    assert (days < found.end[found.of_row]).all()
    assert (found.end[:-1] <= found.start[1:] + 1e-6).all()


@pytest.mark.parametrize("per", ["fortnight", "", 0, -7, np.nan, np.inf, 1e-3, [7, 14], None])
def test_other_periods_are_refused(per):
    with pytest.raises(InputError, match="per"):
        checked_per(per)
