"""What several methods ask of a table before they propose themselves for it."""

from itertools import pairwise

import numpy as np

from ..._base.codes import combine_codes, first_rows
from ..._base.errors import Placeholder, keyword
from ..._base.stages import ADULT, ADULTS, BY_WORD, FIRST_COPEPODITE, Stage, have_a_pair, parse_run, tiles
from ..._base.wording import listed
from ..._smooth import extremes
from ...tables import Proposal, Table, duration_stage, likely_models, playing, squashed, stage_of
from .groups import as_names, find_groups, source_columns
from .visits import days_of, readable_times

DAYS = Placeholder("DAYS")
SHORTEST_SERIES = 14  # days; dates that lie closer are taken for one cruise


def ask_about_stages(call: Proposal) -> bool:
    """Returns whether the table has a pair of stages."""
    layout, labels = call.layout, call.options.get("stages")
    labelled = [(kind.taxon, stage_of(kind, labels)) for kind in layout._findings.kinds if layout.shape == "long"]
    labelled += [(x.taxon or "", parse_run(x.stage.split()[0])) for x in layout.columns if x.stage]

    def stages(taxon: str | None) -> list[Stage]:
        present = {stage.both_sexes for whose, stage in labelled if stage and whose in (taxon, "")}
        inner = [x for x in present if not any(x != y and x.holds(y) for y in present)]
        staged = have_a_pair(x for x in inner if not x.is_run and x.first >= FIRST_COPEPODITE)
        return sorted(x for x in inner if not (staged and x.written == BY_WORD))

    def n_pairs(taxon: str | None) -> int:
        return sum(a.last + 1 == b.first for a, b in pairwise(stages(taxon)))

    def n_timed(taxon: str | None) -> int:
        """The pairs whose durations the taxon's model gives."""
        known = [*map(parse_run, likely_models(taxon) or ()), ADULTS]
        return sum(a.last + 1 == b.first and all(tiles(x, known) for x in (a, b)) for a, b in pairwise(stages(taxon)))

    if layout.shape == "long":
        call.require("abundance", "count")
    taxon = call.choose_taxon(lambda each: (bool(n_timed(each)), n_pairs(each)))
    young = [x for x in stages(taxon) if x.last < ADULT]
    late = [x for x in stages(taxon) if x.first >= FIRST_COPEPODITE]
    may_be_runs = len(late) > 1 and not have_a_pair(late) and not have_a_pair(x for x in young if not x.is_run)
    if not labels and (not n_pairs(taxon) or may_be_runs):  # the method checks the user's own labels
        cure = f". If each stands for a run, say so as in {keyword('stages', {'C1': 'C1-C3'})}" * (len(late) > 1)
        names = listed(x.name for x in stages(taxon)) or "none"
        call.needs.append(f"two consecutive stages; the table has {names}{cure}")
        return False
    if labels or (not call.beside and any(duration_stage(x.name) for x in layout.columns)):
        return True
    in_a_run = not n_timed(taxon) and any(parse_run(name).holds(young[-1]) for name in likely_models(taxon) or ())
    if not call.times_from_model(is_published=in_a_run or n_timed(taxon) > 0):
        call.ask("durations", {x.name: DAYS for x in young}, "DAYS, the duration of each stage")
    elif in_a_run and "rearing" not in call.beside:
        need = "HOW, equal or a relative's model: the model times only a longer run"
        call.ask("proportions", Placeholder("HOW"), need)
    return True


def dates_in_series(call: Proposal) -> int:
    """How many the usual group has, if they make a time series."""
    calendar, by = call.layout._findings.calendar, as_names(call.options.get("by"))
    if calendar is None or {"date", "month"} & set(map(squashed, by)):
        return 0
    keys = source_columns(Table(call.whole.head, call.layout), by)
    rows = Table(call.whole.reduced(list(dict.fromkeys([*calendar.columns, *keys]))), call.layout, every_row=True)
    if not len(rows):
        return 0
    groups, day, times = find_groups(rows, by), days_of(rows), readable_times(rows, "moment")
    if times is not None:
        dated = ~np.isnan(times.clock)
        first, last = extremes(groups.of_row, times.clock, len(groups))
        is_long = last - first >= SHORTEST_SERIES
    else:  # dates that only lack their order may yet be a series, and whole months are not
        dated, is_long = rows.labels(calendar.column).filled(), np.array(bool(calendar.flaw))
    visit = combine_codes([groups.of_row[dated], day[dated]], int(dated.sum()))
    n_dates = np.bincount(groups.of_row[dated][first_rows(visit)], minlength=len(groups))
    return int(np.median(n_dates * is_long))


def ask_about_egg_series(call: Proposal, *, needs_egg_time: bool = True) -> str | None:
    """Returns the taxon."""
    taxon = call.choose_taxon()
    call.require_dates()
    if len(call.layout.sites) > 1:
        call.keywords["by"] = playing(call.layout.columns, "site")[0]
    is_stated = call.has("duration") and call.beside.isdisjoint(["record", "rearing"])
    if needs_egg_time and not is_stated and not call.times_from_model("egg" in (likely_models(taxon) or ())):
        call.ask("development_time", DAYS, "DAYS, the time that an egg takes to hatch")
    return taxon


def ask_about_blank_eggs(call: Proposal) -> None:
    if call.has("eggs", "clutch") and not call.layout._findings.eggs_have_zero:
        call.ask("blank_eggs", Placeholder("MEANING"), "MEANING, zero or unscored: what a blank among the eggs is")
