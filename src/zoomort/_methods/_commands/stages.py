"""Options of the commands that read copepod stages."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from .options import assignments, number_or_name

OF_RATES_ALONE = "duration_cv", "duration_error", "duration_correlation", "adult_share"


@dataclass(frozen=True)
class Stages:
    durations: Annotated[
        str | None,
        typer.Option(metavar="C1-C3=9,C4=4,...", help="Days in each stage or run, or columns that hold them."),
    ] = None
    generation_time: Annotated[
        str | None, typer.Option(metavar="DAYS|COLUMN", help="Days from egg to adult; give --proportions with it.")
    ] = None
    proportions: Annotated[
        str | None,
        typer.Option(
            metavar="equal|MODEL", help="Share the days of a run between its stages equally, or as a relative does."
        ),
    ] = None
    duration_cv: Annotated[float, typer.Option(help="CV of stage duration between animals.")] = 0
    duration_error: Annotated[float, typer.Option(help="Relative standard error of the durations.")] = 0
    duration_correlation: Annotated[float, typer.Option(help="Correlation of that error between stages.")] = 0
    combine: Annotated[list[str] | None, typer.Option(metavar="C1-C3", help="Merge stages. Repeatable.")] = None
    sex: Annotated[str | None, typer.Option(metavar="female|male", help="Use adults of one sex only.")] = None
    adult_share: Annotated[
        float | None, typer.Option(help="Share of C5 that becomes the adults used. Default with --sex: 0.5.")
    ] = None
    egg_production: Annotated[
        str | None, typer.Option(metavar="NUMBER|COLUMN", help="Eggs per female per day; adds egg mortality.")
    ] = None
    absent: Annotated[
        str, typer.Option(metavar="zero|missing", help="What a stage with no row in a long table is.")
    ] = "zero"
    stage: Annotated[
        list[str] | None, typer.Option(metavar="LABEL=STAGE", help="Read a label as a stage. Repeatable.")
    ] = None
    haul: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="What the strata or nets of one haul share. Repeatable.")
    ] = None
    net: Annotated[
        list[str] | None, typer.Option(metavar="NET=C1-C3", help="The stages that a net speaks for. Repeatable.")
    ] = None

    def for_reading(self) -> dict[str, Any]:
        return {"absent": self.absent, "stages": assignments("--stage", self.stage, "LABEL=STAGE")}

    def for_abundances(self) -> dict[str, Any]:
        given = self.durations.split(",") if self.durations else None
        days = assignments("--durations", given, "STAGE=DAYS, such as C1=3,C2=4")
        days |= {} if self.generation_time is None else {"generation": self.generation_time}
        return self.for_reading() | {
            "proportions": self.proportions,
            "durations": {name: number_or_name(value) for name, value in days.items()},
            "combine": self.combine or (),
            "sex": self.sex,
            "haul": self.haul or (),
            "nets": assignments("--net", self.net, "NET=STAGES, such as 200=C3-adult") or None,
            "egg_production": number_or_name(self.egg_production),
        }

    def for_rates(self) -> dict[str, Any]:
        return self.for_abundances() | {name: getattr(self, name) for name in OF_RATES_ALONE}
