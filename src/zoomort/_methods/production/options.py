"""The options of `production`."""

from dataclasses import dataclass

from ..._base.arguments import non_negative, positive, scalar
from ..._base.errors import InputError
from ...growth import ByTemperature, Regression, VonBertalanffy
from ...mass import LengthMass
from .._shared import animals as measured
from .._shared.egg_times import EggSeriesOptions
from .periods import ByIntervalOrPeriod


@dataclass(kw_only=True)
class ProductionOptions(ByIntervalOrPeriod, measured.AnimalOptions, EggSeriesOptions):
    """
    length_mass
        A `mass.LengthMass`, or the name of a published one. By default, the taxon's.
    mass_each
        For a table of hauls, which has no lengths: the mean mass of an animal, or the name of a column.
    mass_unit
        The unit of `mass_each`, if its header has none.
    growth
        A `growth.Regression`, `growth.VonBertalanffy` or `growth.ByTemperature`, in the unit of the lengths. By
        default, from the columns asymptote and growth_rate. With none, production is birth rate × biomass.
    birth_size
        The length of the newborn. By default, the mean of the shortest 2% of a group's animals.
    length_scale
        What one unit of the table's lengths is in mm, as for ocular marks. Growth and `birth_size` are then in mm.
    bin_width
        For a table with the `frequency` of each length: that length is the lower bound of a bin so wide.
    density_cv
        The CV of one haul's density, which takes the place of resampling hauls.
    """

    length_mass: LengthMass | str | None = None
    mass_each: float | str | None = None
    mass_unit: str = "µg"
    growth: Regression | VonBertalanffy | ByTemperature | None = None
    birth_size: float | None = None
    length_scale: float = 1
    bin_width: float | None = None
    density_cv: float | None = None

    def __post_init__(self) -> None:
        for name in ("birth_size", "length_scale", "bin_width"):
            if (value := getattr(self, name)) is not None:
                setattr(self, name, scalar(name, positive(name, value)))
        if self.density_cv is not None:
            self.density_cv = scalar("density_cv", non_negative("density_cv", self.density_cv))
        of_lengths = "length_mass", "growth", "birth_size", "bin_width", "densities", "blank_eggs"
        if self.mass_each is not None and (given := [x for x in of_lengths if getattr(self, x) is not None]):
            raise InputError(f"{given[0]} is for measured animals, and mass_each for hauls", given[0], "mass_each")
