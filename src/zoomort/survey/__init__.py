"""Whole surveys: a DataFrame goes in, and a DataFrame of rates for each group comes out.

What was understood, assumed or set aside is listed in `result.attrs["notes"]`, and what made the result in
`result.attrs["provenance"]`. Any table may be a Dask DataFrame; the result is always a pandas one.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._composition import reproductive_composition, stage_composition
    from ._dispatch import Shared as Shared
    from ._duration import duration, fit_development
    from ._eggs import eggs
    from ._hatching import hatching
    from ._incubation import hatching_curve
    from ._injury import injury, injury_tests
    from ._lengths import fit_growth, size_homogeneity
    from ._record import TemperatureRecord
    from ._season import season, season_abundances
    from ._size import size
    from ._subsamples import sampling_cvs
    from ._vertical import vertical

# Each method loads when first used, as a command needs only its own.
_NAMES_IN = {
    "_composition": ("reproductive_composition", "stage_composition"),
    "_dispatch": ("Shared",),
    "_duration": ("duration", "fit_development"),
    "_eggs": ("eggs",),
    "_hatching": ("hatching",),
    "_incubation": ("hatching_curve",),
    "_injury": ("injury", "injury_tests"),
    "_lengths": ("fit_growth", "size_homogeneity"),
    "_record": ("TemperatureRecord",),
    "_season": ("season", "season_abundances"),
    "_size": ("size",),
    "_subsamples": ("sampling_cvs",),
    "_vertical": ("vertical",),
}

__all__ = [
    "TemperatureRecord",
    "duration",
    "eggs",
    "fit_development",
    "fit_growth",
    "hatching",
    "hatching_curve",
    "injury",
    "injury_tests",
    "reproductive_composition",
    "sampling_cvs",
    "season",
    "season_abundances",
    "size",
    "size_homogeneity",
    "stage_composition",
    "vertical",
]


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_IN.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
