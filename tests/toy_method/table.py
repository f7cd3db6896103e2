from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...tables import Fit
from .._shared.dispatch import survey_function
from .._shared.groups import find_groups
from .._shared.options import Confidence, Selection
from .._shared.result import result_of


@dataclass(kw_only=True)
class ToyOptions(Confidence, Selection):
    days: float = 10


@survey_function(ToyOptions)
def toy(table, options):
    rows, by = options.rows_of(table)
    groups = find_groups(rows, by)
    young, old = (np.bincount(groups.of_row, rows.amounts(stage)) for stage in ("C1", "C5"))
    loss, error = np.log(young / old) / options.days, np.sqrt(1 / young + 1 / old) / options.days
    columns = {"span": "C1 to C5", "loss": loss, "loss_se": error}
    columns |= {"loss_low": loss - 2 * error, "loss_high": loss + 2 * error, "status": ["ok"] * len(groups)}
    return result_of(groups.keys, np.arange(len(groups)), columns, rows)


def propose(call):
    return Fit.BEST if call.layout.stages == ("C1", "C5") else Fit.NO


def two_stages(years: int = 8, rng=None):
    """Two stages, whose loss rises by 0.01 a year.

    years
        The years sampled.
    """
    year, random = np.arange(years), np.random.default_rng(rng)
    counts = {"C1": random.poisson(1e6, years), "C5": random.poisson(1e6 * np.exp(-1 - 0.1 * year))}
    return pd.DataFrame({"year": 2001 + year, **counts})
