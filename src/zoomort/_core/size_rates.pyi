from typing import Any

from .._arguments import Floats
from ..size._animals import Rows
from ..size._problem import Setting

MOST_SIZE_CLASSES: int

class Animals:
    def __init__(self, rows: Rows, hauls: Floats, density_cv: float) -> None: ...

class SizeRates:
    def __init__(self, before: Animals, after: Animals, setting: Setting, basis: Floats, report: Floats) -> None: ...
    def capsule(self) -> object: ...

class SizeSeries:
    def __init__(
        self, intervals: list[SizeRates], addresses: Any, first_rows: Any, moments: Floats, report: Floats
    ) -> None: ...
    def capsule(self) -> object: ...
