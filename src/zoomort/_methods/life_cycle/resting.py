"""Which classes rest, and what a table shows of the share that does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.arguments import Floats, positive, scalar
from ..._base.errors import InputError, naming, reading
from ..._base.stages import ADULT, Stage, parse_run
from ..._base.wording import counted, listed
from ...life_cycle import Resting
from ...tables import STRATA, Table
from .._shared.depths import depth_ranges
from .._shared.stage_series import DatedStages

ASTRIDE = 0.1  # a stratum with over this share of its thickness on each side of the depth tells nothing


@dataclass(kw_only=True)
class RestingOptions:
    """
    resting
        The stages that rest for a part of the year, such as "C4,C5". One annual cycle is then fitted to all the years,
        and the rates are those of active animals. Unless `annual`, each year departs from that cycle.
    resting_share
        The column with the share of the last of those stages that was seen to rest, or such a column by stage.
    resting_depth
        In metres. The animals of those stages in strata below it are taken to rest.
    """

    resting: str | Sequence[str] = ()
    resting_share: str | Mapping[str, str] | None = None
    resting_depth: float | None = None


class RestingStages:
    def __init__(self, options: RestingOptions) -> None:
        names = options.resting.split(",") if isinstance(options.resting, str) else list(options.resting or ())
        self.stages = sorted(parse_run(str(name).strip()).both_sexes for name in names if str(name).strip())
        share, depth = options.resting_share, options.resting_depth
        if any(stage.last == ADULT for stage in self.stages):
            raise InputError(
                "resting takes juvenile stages; adults that rest just die more slowly in those months", "resting"
            )
        if not self.stages and (name := "resting_share" if share else "resting_depth" if depth is not None else ""):
            raise InputError(f"{name} needs resting, which names the stages", name, "resting")
        if share and depth is not None:
            raise InputError("give either resting_share or resting_depth", "resting_share", "resting_depth")
        self.depth = None if depth is None else scalar("resting_depth", positive("resting_depth", depth))
        by_name = {self.stages[-1].name: share} if isinstance(share, str) else share or {}
        self.columns = {parse_run(name).both_sexes: column for name, column in by_name.items()}
        if others := [stage.name for stage in self.columns if not self.rests(stage)]:
            raise InputError(
                f"resting_share names {listed(others)}, which resting does not", "resting_share", "resting"
            )

    def __bool__(self) -> bool:
        return bool(self.stages)

    def rests(self, of_class: Stage) -> bool:
        return any(_overlap(stage, of_class) for stage in self.stages)

    def seen_in(self, samples: Table, of_class: Stage) -> Floats | None:
        if self.depth is not None and self.rests(of_class):
            return self._below(samples, self.depth)
        name = next((name for stage, name in self.columns.items() if _overlap(stage, of_class)), None)
        if name is None:
            return None
        shares = samples.ratios(column := samples.column(name))
        samples.refuse(shares > 1, column, f"is above 1; for percentages, give {reading('units', {column: '%'})}")
        return shares

    def _below(self, samples: Table, depth: float) -> Floats:
        upper, lower = depth_ranges(samples)
        with np.errstate(invalid="ignore", divide="ignore"):
            below = ((lower - depth) / (lower - upper)).clip(0, 1)
        if not (below > 1 - ASTRIDE).any() or not (below < ASTRIDE).any():
            cure = naming(*STRATA)
            limits = listed(f"{x:g}" for x in np.unique([upper, lower]) if x == x)
            found = f"their limits are {limits}" if limits else f"name their limits with {cure}"
            raise InputError(f"resting_depth needs strata both above and below {depth:g} m; {found}", "resting_depth")
        return np.where((below > ASTRIDE) & (below < 1 - ASTRIDE), np.nan, below.round())

    def among(self, dated: DatedStages, fitted: list[int]) -> Resting:
        """`fitted` are the positions of the fit's classes among the table's."""
        read = dated.read
        classes = [read.order[k] for k in fitted]
        if absent := [
            x.name for x in self.stages if not any(_overlap(x, each) and each.last < ADULT for each in classes)
        ]:
            names = listed(each.name for each in classes)
            raise InputError(f"resting names {listed(absent)}, but the classes with durations are {names}", "resting")
        rests = tuple(self.rests(each) and each.last < ADULT for each in classes)
        positions = [k for k, does in zip(fitted, rests, strict=True) if does]
        if not read.resting:
            return Resting(rests, None)
        shares = np.array([read.resting.get(k, np.nan) + np.where(read.counts[k] > 0, 0, np.nan) for k in positions])
        source = f"the strata below {self.depth:g} m" if self.depth else listed(map(repr, self.columns.values()))
        n_known = int(np.isfinite(shares).any(axis=0).sum())
        read.samples.note(
            f"The share that rests was taken from {source} in {n_known:,} of {counted(shares.shape[1], 'haul')}."
        )
        read.samples.report.steps.append("The observed share of resting animals was fitted as one more response.")
        return Resting(rests, shares[:, dated.rows])


def _overlap(one: Stage, other: Stage) -> bool:
    return one.first <= other.last and other.first <= one.last
