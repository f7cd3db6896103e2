"""Simulated populations with known rates, for planning surveys and comparing estimators.

`vertical`, `season`, `life_cycle`, `size`, `eggs`, `hatching` and `injury` each return a table that the `survey`
function of that name reads as it is, with the true rates in columns that start with `true_`. They share no code with
the estimators.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
