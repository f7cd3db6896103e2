from .._arguments import Floats, Integers

class Pooled:
    def __init__(
        self, counts: Floats, durations: Floats, bounds: Integers, pairs: Integers, duration_cv: Floats
    ) -> None: ...
    def capsule(self) -> object: ...
