"""Biomass, production and loss from a series of copepod stages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..._base import assumptions
from ..._base.arguments import positive, scalar
from ..._base.errors import InputError, InputTypeError, Placeholder, keyword
from ..._base.stages import ADULT, parse_run
from ..._base.status import WITH_CARE, Status, either
from ..._base.wording import listed
from ...mass import Rows, of_stages
from ...tables import SUMMED, Fit, Proposal, Table, space_of, unread_effort
from ...vertical import NO_DURATION
from .._shared.advice import ask_about_stages
from .._shared.averaged import pooled_sieves
from .._shared.dispatch import survey_function
from .._shared.groups import as_names
from .._shared.options import Intervals
from .._shared.pairs import StagePairs
from .._shared.result import Result
from .._shared.series import Dates
from .._shared.stage_options import DatedOptions
from .._shared.stage_series import DatedStages
from .._shared.visits import Visits
from .periods import ByIntervalOrPeriod, budgets
from .standing import Standing, doubt_the_level

PILED_UP = Status(
    "over the series, a later stage is too common for its duration",
    WITH_CARE,
    "Its animals may rest or be slowed by hunger, and then production is too high. Or the net loses the earlier stage, "
    "and it is too low.",
    "Keep the months in which the animals develop, and give masses only from the first stage that the net holds.",
    assumptions.DEVELOPING,
)
ONE_DAY = 12  # hours within which hauls are of one date


@dataclass(kw_only=True)
class StageProductionOptions(Intervals, ByIntervalOrPeriod, DatedOptions):
    """
    masses
        The mean mass of an animal of each stage, in `mass_unit`, from the first that is to count up to the adults.
    mass_unit
        Their unit.
    cluster
        Hauls of one date that are resampled together: those of one value of this column, by default of one site.
    """

    masses: Mapping[str, float] | None = None
    mass_unit: str = "µg"
    annual: bool = field(default=False, init=False)
    duration_cv: float = field(default=0, init=False)
    duration_correlation: float = field(default=0, init=False)
    sex: str | None = field(default=None, init=False)
    adult_share: float | None = field(default=None, init=False)
    egg_production: float | str | None = field(default=None, init=False)


@survey_function(StageProductionOptions)
def stage_production(table: Table, options: StageProductionOptions) -> Result:
    """Biomass, its production, and its loss to death, from the stages of copepods on successive dates.

    Parameters
    ----------
    table
        A wide or long table of stages with dates.

    Returns
    -------
    pandas.DataFrame
        A row for each interval between dates. After the `by` columns come:

        - `start`, `end`, `interval`: the two dates, and the days between them.
        - `biomass`, with `_se`, `_low` and `_high`: the mean mass in the water, in the row's `unit`.
        - `production`, with the same three: the mass added per day.
        - `loss`, with the same three: the mass that dies or leaves per day, which is production less the change in
          biomass.
        - `turnover`, with the same three: production over biomass, per day.
        - `recruits`: the part of production that enters the first stage.
        - `n`: the hauls of all the row's dates.
        - `unit`: that of biomass, and per day that of production and loss.
        - `production_from`: which calculation was used.
        - `method`, `usable` and `status`.

        With `per="date"`, `time` stands for `start`, `end` and `interval`, and there is no `loss`. With any other
        `per`, there is a row for each period, and `period` comes first.

    References
    ----------
    Bottrell et al. (1976). A review of some problems in zooplankton production studies. *Norwegian Journal of Zoology*
    24: 419-456.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> hauls = pd.DataFrame({"day": [0, 7], "C4": [200, 180], "C5": [150, 160], "adult": [90, 100]})
    >>> masses = {"C4": 60, "C5": 150, "adult": 250}
    >>> result = survey.stage_production(hauls, masses=masses, durations={"C4": 7, "C5": 13}, per="date", ci=None)
    >>> result[["time", "biomass", "turnover"]].round(3)
       time  biomass  turnover
    0   0.0  57000.0     0.083
    1   7.0  59800.0     0.075
    """
    resampling, dated = options.resampling(), DatedStages.of(table, options)
    read, samples = dated.read, dated.read.samples
    first, masses = _masses(read, options.masses)
    amounts, is_piled = of_stages(dated.counts[first:], dated.days[first:], masses, dated.samples.series)
    amounts = amounts[:, np.argsort(dated.rows)]
    dates = Dates.of(samples, as_names(options.by), dict(zip("bpr", amounts, strict=True)), ONE_DAY)
    counted = {stage.both_sexes for stage in read.order[first:]}
    of_counts = [{status: rows} for status, stage, rows in read.doubts if not stage or stage.last >= min(counted).first]
    is_timed = dates.count(amounts[1]) >= np.maximum(dates.count(amounts[0]), 1) / 2
    doubts: dict[Status, np.ndarray] = {x: y[dates.group] for x, y in (dated.doubts | {PILED_UP: is_piled}).items()}
    for status, rows in either(of_counts).items():  # whether a sample is touched, or by what share
        doubts[status] = dates.total(1.0 * rows) > 0 if rows.dtype == bool else dates.mean(rows)
    doubts[NO_DURATION] = ~is_timed & (dates.count(amounts[0]) > 0)
    amounts[1:] = np.where(is_timed[dates.of_row], amounts[1:], 0)
    visit = Visits.of(samples, options.cluster, by_day=False).of_rows(samples, dates.of_row)
    hauls = Rows.of(dates.of_row, np.ones(len(samples)), amounts, visit)
    by_sample = {x: np.broadcast_to(at, len(samples)) for x, at in either(read.flags[first:]).items()}
    of_durations = {x: dates.mean(1.0 * at).astype(at.dtype) for x, at in by_sample.items()}
    space = space_of(table, [x.name for x in table.layout.columns if x.stage or "abundance" in x.roles])
    doubt_the_level(samples, unread_effort(table), pooled_sieves(table))
    if table.report.is_mostly_summed:
        samples.doubt(SUMMED, "most stages have several rows in a sample, which were added up")
    if read.is_by_thickness:
        space = "per m2" if space == "per m3" else f"{space} × m"
    error = options.duration_error * np.nan_to_num(hauls.means(len(dates))[1])
    unit = f"{options.mass_unit} {space}"
    standing = Standing(
        dates, None, hauls, unit, "growth and recruits", of_durations, error, doubts=doubts, has_production=is_timed
    )
    return budgets(standing, options.per, resampling)


def _masses(read: StagePairs, given: Mapping[str, float] | None) -> tuple[int, np.ndarray]:
    """The first of the table's stages that has one, and those from there on."""
    if not isinstance(given, Mapping | None):
        raise InputTypeError("masses must be a dict from stages to masses, such as {'C5': 180, 'adult': 250}", "masses")
    if any(parse_run(name).sex for name in given or {}):
        raise InputError("masses must give one for both sexes together, as their mean in the samples", "masses")
    masses = {parse_run(name).both_sexes: scalar("masses", positive("masses", x)) for name, x in (given or {}).items()}
    as_adults = keyword("stages", {Placeholder("LABEL"): "adult"})
    unread = f". {read.table.aside} Name any with {as_adults}" if read.table.aside else ""
    if unknown := [stage.name for stage in masses if stage not in read.order]:
        raise InputError(f"masses has {listed(unknown)}, but the stages are {listed(read.names)}{unread}", "masses")
    first = min((read.order.index(stage) for stage in masses), default=0)
    stages = read.order[first:]
    if lacking := [stage.name for stage in stages if stage not in masses]:
        cure = keyword("masses", dict.fromkeys((x.name for x in stages), Placeholder("MASS")))
        raise InputError(f"there is no mass for {listed(lacking)}; give {cure}")
    if len(stages) < 2 or stages[-1].last != ADULT or any(a.last + 1 != b.first for a, b in pairwise(stages)):
        names = listed(stage.name for stage in stages)
        raise InputError(
            f"production needs consecutive stages up to the adults, as all that leave them count as lost; "
            f"not {names}{unread}"
        )
    if first:
        read.samples.note(f"Left out, as they have no mass: {listed(read.names[:first])}.")
    named = listed((f"{masses[stage]:g} ({stage.name})" for stage in stages), len(stages))
    read.samples.report.steps.append(f"The stages' mean masses were {named}.")
    return first, np.array([masses[stage] for stage in stages])


def propose(call: Proposal) -> Fit:
    ask_about_stages(call)
    call.ask("masses", dict.fromkeys(call.layout.stages, Placeholder("MASS")), "MASS, that of an animal of each stage")
    return Fit.NO
