"""Whole surveys: a DataFrame goes in, and a DataFrame of rates for each group comes out.

What was understood, assumed or set aside is listed in `result.attrs["notes"]`, and what made the result in
`result.attrs["provenance"]`. Any table may be a Dask DataFrame; the result is always a pandas one.
"""

from importlib import import_module
from typing import Any

_NAMES_IN = {
    "composition.table": ("reproductive_composition", "stage_composition"),
    "duration.table": ("duration", "fit_development"),
    "effects.compare": ("compare",),
    "effects.regress": ("regress",),
    "eggs.table": ("eggs",),
    "eggs.subsamples": ("sampling_cvs",),
    "hatching.table": ("hatching",),
    "hatching.incubation": ("hatching_curve",),
    "injury.table": ("injury",),
    "injury.significance": ("injury_tests",),
    "life_cycle.table": ("life_cycle", "life_cycle_abundances"),
    "season.table": ("season", "season_abundances"),
    "_shared.result": ("Result",),
    "_shared.dispatch": ("Shared", "run"),
    "_shared.record": ("TemperatureRecord",),
    "size.table": ("size",),
    "size.lengths": ("fit_growth", "size_homogeneity"),
    "vertical.table": ("vertical",),
}

__all__ = [
    "TemperatureRecord",
    "compare",
    "duration",
    "eggs",
    "explain",
    "fit_development",
    "fit_growth",
    "hatching",
    "hatching_curve",
    "injury",
    "injury_tests",
    "life_cycle",
    "life_cycle_abundances",
    "regress",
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
            return getattr(import_module(f"zoomort._methods.{module}"), name)
    if name in ("definitions", "explain", "rows_by_status", "usable"):
        return getattr(import_module(f"{__name__}._explain"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
