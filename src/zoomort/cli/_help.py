"""The layout of the help: commands under their purposes, options under topics, and an example to end with."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from .._methods._commands.guide import Guide
from .._methods._commands.invocation import OUTPUTS, say

MAIN, REST = "Main options", "More options"
TOPICS = {
    "Development times": "development_time durations generation_time proportions pace model rearing measured_at q10 "
    "duration_cv duration_error duration_correlation",
    "Temperatures": "temperature temperature_record record_column max_gap depth night_depth night_hours latitude",
    "Growth and lengths": "growth growth_order von_bertalanffy instars birth_size length_scale bin_width",
    "Stages and hauls": "stage absent combine sex adult_share egg_production haul net",
    "Rows and groups": "taxon where by replicate_hours",
    "Intervals": "ci confidence_level cluster resamples density_cv egg_ratio_cv subsample_cv",
    "Reading files": "example sheet column unit missing blank_eggs bad_cells date_order decimal encoding",
    "Output": "output plot plot_width report bibtex provenance",
    "General": "seed workers scheduler help",
}

Sections = Mapping[str, Sequence[tuple[str, str]]]


def _write(formatter: Any, sections: Sections, example: Sequence[str]) -> None:
    """The texts of all sections start in one column. The example is never wrapped, so that it can be copied."""
    lengths = [len(term) for rows in sections.values() for term, _ in rows]
    width = max(x for x in (0, *lengths) if x <= formatter.width // 3)
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl([(term.ljust(width), text) for term, text in rows], col_max=width)
    with formatter.section("Example"):
        formatter.write("".join(f"  {line}\n" for line in example))


def _row(option: Any) -> tuple[str, str]:
    if option.param_type_name == "argument":
        return option.metavar, option.help or ""  # Typer before 0.26 loses it with a new Click
    term = ", ".join([*sorted(option.opts, key=len), *option.secondary_opts])
    if option.is_flag:
        return term, option.help
    default = "" if option.default is None else f" Default: {option.default}."
    return f"{term} {option.metavar}", option.help + (" Required." if option.required else default)


class GuidedCommand(TyperCommand):
    guide: Guide

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """The last value of an option holds, which for a taxon or a table would drop the others in silence."""
        tables = [x.opts[0] for x in self.params if getattr(x, "metavar", "") == "FILE" and x.name not in OUTPUTS]
        problems = dict.fromkeys(tables, "takes one file. To stack several, put them in a zip as CSV and give that")
        problems["--taxon"] = "takes one name. For several, give --by taxon, and choose them with --where"
        given = set(pairwise(x for each in args for x in each.split("=", 1)))
        for option, problem in problems.items():
            if sum(name == option for name, _ in given) > 1:
                say(f"Error: {option} {problem}")
                raise typer.Exit(2)
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(_row(x)[0] for x in self.params if x.param_type_name == "argument"), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        listed = [x for x in self.get_params(ctx) if not getattr(x, "hidden", False)]
        rows = {x.name: _row(x) for x in listed}
        arguments = [rows.pop(x.name) for x in listed if x.param_type_name == "argument"]
        own = [topic for topic in self.guide.topics if topic not in TOPICS]
        sections: dict[str, list[tuple[str, str]]] = {topic: [] for topic in (MAIN, REST, *own, *TOPICS)}
        for topic, names in [(MAIN, self.guide.main), *self.guide.topics.items(), *TOPICS.items()]:
            sections[topic] += [rows.pop(name) for name in names.split() if name in rows]
        sections[REST] += rows.values()
        _write(formatter, {"Arguments": arguments} | sections, self.guide.example)


class GuidedGroup(TyperGroup):
    """It lists whole summaries, which Typer would cut to one line."""

    example: Sequence[str]

    def summaries(self) -> Sections:
        return {"Commands": [(name, (x.help or "").partition("\n\n")[0]) for name, x in self.commands.items()]}

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write(formatter, {**self.summaries(), "Options": [_row(x) for x in self.get_params(ctx)]}, self.example)
