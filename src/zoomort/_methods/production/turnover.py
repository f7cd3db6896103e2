"""Production as birth rate × biomass, for hauls of animals of one mass."""

import re

import numpy as np

from ..._base.arguments import Floats
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Status
from ..._inference import NO_DEVELOPMENT_TIME
from ...mass import Rows
from ...tables import Table, space_of, unread_effort
from .._shared.averaged import pooled_sieves
from .._shared.catches import Catches
from .._shared.visits import Visits
from .options import ProductionOptions
from .standing import Standing, doubt_the_level

BY_TURNOVER = Status(
    "production was taken as birth rate × biomass",
    WITH_CARE,
    "That is exact only at a stable size distribution, with one death rate for all sizes. Where fish take the large "
    "animals it is too low.",
    "Measure the animals, and give `growth=fit_growth(TABLE)`.",
    Heading.DEVELOPMENT,
)
TURNOVER = "birth rate × biomass"


def births_of(eggs: Floats, animals: Floats | float, ratio: Floats, days: Floats) -> Floats:
    """Each row's part of its date's `ln(1 + ratio) / days`, to first order, so that rows can be resampled."""
    return np.where(
        (ratio == 0) | (animals == 0), 0, (animals * np.log1p(ratio) + (eggs - animals * ratio) / (1 + ratio)) / days
    )


def _unit_of_mass(header: str) -> str | None:
    in_brackets = re.search(r"[(\[](.+?)(?:/| per |[)\]])", header)
    found = in_brackets or re.search(r"(?<![^\W_])([pnuµμm]?g(?: ?C)?)(?![^\W_])", header)
    return found[1] if found else None


def of_hauls(rows: Table, by: list[str], taxon: str | None, options: ProductionOptions) -> Standing:
    options.check_taxon(rows)
    catches = Catches(rows, by, options.replicate_hours)
    dates, date, animals = catches.dates, catches.dates.of_row, catches.animals + 0 * catches.eggs
    assert options.mass_each is not None
    each = dates.mean(rows.number_or_column("mass_each", options.mass_each, positive=True))[date]
    days, of_days = options.egg_times_on(dates, taxon)
    ratio = dates.total(catches.eggs + 0 * animals) / np.maximum(dates.total(animals), 1e-300)
    amounts = each * np.array(
        [animals, np.nan_to_num(births_of(catches.eggs, animals, ratio[date], days[date])), 0 * animals]
    )
    visit = Visits.of(rows, options.cluster, by_day=False).of_rows(rows, date)
    hauls = Rows.of(date, np.ones(len(rows)), amounts, visit)
    doubt_the_level(rows, unread_effort(rows), pooled_sieves(rows))
    is_stated = isinstance(options.mass_each, str) and options.mass_unit == ProductionOptions.mass_unit
    stated = _unit_of_mass(rows.column(str(options.mass_each))) if is_stated else None
    unit = f"{stated or options.mass_unit} {space_of(rows, catches.reader.animal_columns)}"
    doubts = {BY_TURNOVER: np.ones(len(dates), dtype=bool), NO_DEVELOPMENT_TIME: np.isnan(days) & (ratio > 0)}
    return Standing(
        dates,
        None,
        hauls,
        unit,
        TURNOVER,
        of_days,
        doubts=doubts,
        has_production=~doubts[NO_DEVELOPMENT_TIME],
        has_recruits=False,
    )
