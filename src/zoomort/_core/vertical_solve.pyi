from .._arguments import Floats

def convert_block(
    to_mortality: bool,
    given: Floats,
    duration: Floats,
    next_duration: Floats,
    trend: Floats,
    duration_cv: Floats,
    out: Floats,
) -> bool: ...
