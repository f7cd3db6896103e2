"""Options that give the growth of measured animals."""

from typing import TYPE_CHECKING, Any

from ..._base.errors import InputError
from .invocation import say, say_notes
from .options import numbers, option

if TYPE_CHECKING:
    import pandas as pd

GROWTH = option(None, "Reared animals: initial and final length and days, or age and length; perhaps °C.", "FILE")
GROWTH_ORDER = option(1, "The order of the regression that --growth fits.", "1|2")
VON_BERTALANFFY = option(None, "Growth towards a length, at a rate per day.", "ASYMPTOTE,RATE")


def chosen_growth(
    reared: "pd.DataFrame | None", order: int, von_bertalanffy: str | None, instars: str | None, taxon: str | None
) -> Any:
    from ...growth import VonBertalanffy
    from ...tables import Table
    from .._shared.reared_growth import fit_growth

    if (reared is not None) + bool(von_bertalanffy) + bool(instars) > 1:
        raise InputError("give growth in one way: --growth FILE, --von-bertalanffy ASYMPTOTE,RATE or --instars")
    if reared is not None:
        rows: Any = Table.of(reared, "growth table", taxon)
        fitted = fit_growth(rows, order=order, taxon=taxon)
        say_notes(rows)
        if isinstance(fitted, VonBertalanffy):
            say(f"Growth by age: asymptote {fitted.asymptote:.4g}, rate {fitted.rate:.4g} a day, taken as exact.")
        return fitted
    if order != 1:
        raise InputError("--growth-order needs --growth FILE")
    if instars:
        return "instars" if instars == "auto" else numbers("--instars", instars)
    if von_bertalanffy is None:
        return None
    parameters = numbers("--von-bertalanffy", von_bertalanffy) or []
    if len(parameters) != 2:
        raise InputError("--von-bertalanffy takes the asymptote and the rate per day, such as 2.8,0.06")
    return VonBertalanffy(*parameters)
