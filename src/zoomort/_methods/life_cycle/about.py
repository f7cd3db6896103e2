from ..._base import assumptions as assumed
from ..._catalogue import Method, Options
from .._shared import wording


def _in_words(options: Options) -> str:
    folded = ", years being folded into one" if options["annual"] and options["per"] != "year" else ""
    months = f" Only the months {options['months']} were fitted." if options["months"] else ""
    free = f" Stages from {options['free']} on were left out." if options["free"] else ""
    return (
        f"Mortality of each stage was estimated {wording.periods(options)} by fitting one stage-structured model to "
        "the whole series, with recruitment and the rates as penalised splines, and a prior SD of "
        f"{options['stage_error']:g} on the log of each stage's level{folded}. The aim is that of Wood (1994); the "
        f"estimator is zoomort's own.{months}{free}"
    )


LIFE_CYCLE = Method(
    name="life-cycle",
    title="Mortality through the life cycle",
    summary="Mortality of every copepod stage, and survivorship, from one fit to a whole time series.",
    unlisted=("duration_correlation", "seed"),
    shapes=("long", "wide"),
    beside=("record", "rearing"),
    keys=("period", "stage"),
    rate="mortality",
    side_by_side=True,
    unit="fit",
    marks=({"from_data"}, {"survivorship"}, {"survival_se"}, {"stage", "period"}, {"stage", "start", "end"}),
    assumptions=(assumed.ONE_POPULATION, assumed.FITS, *wording.OF_STAGES),
    in_words=_in_words,
    intervals_in_words=lambda options, _: (
        f"{wording.level(options)} intervals are from the fit's posterior covariance."
    ),
    references={"Wood (1994)": "Ecological Monographs 64: 23."},
    example="simulated copepods that die at 0.15, 0.1, 0.06, 0.08, 0.12 and 0.04 a day from C1 to adult, and up to "
    "0.08 faster in July.",
    simulator=("zoomort.simulate:life_cycle",),
)
ABUNDANCES = Method(
    name="life-cycle-abundances",
    title="Abundance and recruitment through the seasons",
    figure=".._figures.periods:abundances",
    keys=("time", "stage"),
    values=("fitted",),
)
