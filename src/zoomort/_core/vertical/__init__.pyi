from ..._base.arguments import Floats, Integers

def convert_block(
    to_mortality: bool,
    given: Floats,
    duration: Floats,
    next_duration: Floats,
    trend: Floats,
    duration_cv: Floats,
    out: Floats,
) -> bool: ...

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
        guesses: Floats | None = None,
    ) -> None: ...
    def capsule(self) -> object: ...
