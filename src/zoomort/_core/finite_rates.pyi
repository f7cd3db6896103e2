from .._arguments import Floats, Integers

OUTPUTS: tuple[str, ...]

class FiniteRates:
    def __init__(
        self, hauls: Floats, bounds: Integers, settings: Floats, n_outputs: int, resampled: bool, staged: bool
    ) -> None: ...
    def capsule(self) -> object: ...
