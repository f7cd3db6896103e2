"""Compiled kernels. Each is built once for every instruction set, and one build is chosen here."""

import os
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

from .cpu import has_avx2_and_fma


def available_builds() -> list[str]:
    """The builds that this installation holds and this processor can run, fastest last."""
    if has_avx2_and_fma() and find_spec(f"{__name__}.avx2.vecmath"):
        return ["baseline", "avx2"]
    return ["baseline"]


def _chosen_build() -> str:
    builds = available_builds()
    wanted = os.environ.get("ZOOMORT_SIMD", "").strip().lower() or builds[-1]
    if wanted not in builds:
        raise ImportError(f"ZOOMORT_SIMD is {wanted!r}, but this machine can run only {' or '.join(builds)}")
    return wanted


BUILD = _chosen_build()


def load(kernel: str, build: str = BUILD) -> ModuleType:
    return import_module(f"{__name__}.{build}.{kernel}")


if TYPE_CHECKING:
    from . import (
        bootstrap as bootstrap,
        egg_ratio as egg_ratio,
        finite_rates as finite_rates,
        hatching_curve as hatching_curve,
        individuals as individuals,
        injury_rates as injury_rates,
        record as record,
        sample_mean as sample_mean,
        season_solve as season_solve,
        size_flux as size_flux,
        size_rates as size_rates,
        smoother as smoother,
        vertical_pooled as vertical_pooled,
        vertical_solve as vertical_solve,
    )
else:
    # Callers write `_core.kernel` at each use, so a kernel loads when first needed and tests can swap builds.
    def __getattr__(kernel: str) -> ModuleType:
        if not find_spec(f"{__name__}.{BUILD}.{kernel}"):
            raise AttributeError(kernel)
        globals()[kernel] = load(kernel)
        return globals()[kernel]
