from .._arguments import Floats, Integers

class Pooled:
    def __init__(
        self,
        counts: Floats,
        durations: Floats,
        bounds: Integers,
        pairs: Integers,
        duration_cv: Floats,
        unit_bounds: Integers,
        first_unit: Integers,
    ) -> None: ...
    def capsule(self) -> object: ...
