"""Which of a table's classes are read, where some of them hold others."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._base.arguments import Floats
from .._base.errors import InputError, Placeholder, keyword
from .._base.stages import ADULT, BY_WORD, FIRST_COPEPODITE, NAUPLII, Stage, have_a_pair, tiles
from .._base.wording import counted, listed
from ._table import Table

_RUNS_OF_ICES = {"C1": "C1-C3", "C4": "C4-C5"}


@dataclass(frozen=True)
class Classes:
    """`totals` are the runs that stand beside all of their own stages, or in a long table beside some."""

    labels: dict[Stage, str]  # of those that are read
    totals: set[Stage]

    @classmethod
    def of(
        cls, table: Table, found: Mapping[Stage, str], asked: Collection[Stage], mapped: Collection[Stage]
    ) -> "Classes":
        """`found` has a label of each. The user has `mapped` some, and has `asked` for others by naming them."""
        singles = [x for x in found if not x.is_run and x.first >= FIRST_COPEPODITE]
        kept, totals = dict(sorted(found.items())), set()
        for run in sorted((x for x in found if x.is_run), key=lambda x: x.first - x.last):
            others = [x for x in kept if x != run]
            if run in mapped and not table.find("stage"):
                continue
            if tiles(run, others):
                totals.add(run)
                table.note(f"{kept.pop(run)!r} stands beside its own stages, and was not counted again.")
            elif any(map(run.holds, others)) and have_a_pair(others):
                totals |= {run} if table.find("stage") else set()  # it may be why a stage has no row
                table.note(f"{kept.pop(run)!r} was set aside, as only some of its stages are also given apart.")
            elif run == NAUPLII and run.written == BY_WORD and run not in {*asked, *mapped} and have_a_pair(singles):
                table.note(
                    f"{found[run]!r} was set aside, as a net for copepodites loses most nauplii. If yours does not, "
                    f"give {keyword('stages', {kept.pop(run): run.name})}."
                )
        for younger, older in pairwise(kept):
            if younger.last >= older.first:
                cure = keyword("stages", {Placeholder("LABEL"): ""})
                raise InputError(f"{table.source}: {younger.name} and {older.name} overlap; set one aside with {cure}")
        return cls(kept, totals)

    @staticmethod
    def refuse_two_codes(source: str, stages: Mapping[str, Stage]) -> None:
        """Beside COP1 to COP5, ICES has C1 for C1 to C3, and C4 for C4 and C5. `stages` is by label."""
        short = {label.upper(): label for label in stages if re.fullmatch(r"[cC][1-5]", label)}
        other = [label for label, x in stages.items() if x.name in short and label not in short.values()]
        if other and short.keys() <= {"C1", "C4"} and any(x.name in ("C2", "C3", "C5") for x in stages.values()):
            runs, same = (
                {x: names[y] for y, x in short.items()} for names in (_RUNS_OF_ICES, {"C1": "C1", "C4": "C4"})
            )
            raise InputError(
                f"{source} has both {listed(short.values())} and {listed(other)}. If the first are runs, as in ICES's "
                f"codes, give {keyword('stages', runs)}; if they are single stages, {keyword('stages', same)}"
            )

    @property
    def gaps(self) -> set[Stage]:
        """Stages with no label that lie between two nauplii or two copepodites that have one."""
        covered = {index for stage in self.labels for index in range(stage.first, stage.last + 1)}
        gaps = set()
        for series in (range(1, FIRST_COPEPODITE), range(FIRST_COPEPODITE, ADULT + 1)):
            if present := covered.intersection(series):
                gaps |= {Stage(index, index) for index in range(min(present), max(present)) if index not in covered}
        return gaps

    def refuse_runs_named_by_one_stage(self, source: str) -> None:
        """Some programmes write C1 for C1 to C3, and C4 for C4 and C5."""
        singles = [x for x in self.labels if not x.is_run]
        late = [x for x in self.labels if x.first >= FIRST_COPEPODITE]
        runs = {self.labels[a]: Stage(a.first, b.first - 1).name for a, b in pairwise(late) if not a.is_run}
        if runs and not have_a_pair(singles) and not have_a_pair(late):
            raise InputError(
                f"{source} has no two consecutive stages among {listed(x.name for x in late)}. If each label stands "
                f"for a run of stages that starts with it, give {keyword('stages', runs)}"
            )

    def without_totals(self, table: Table, abundance: Mapping[Stage, Floats]) -> dict[Stage, Floats]:
        """Where a sample has only the total, its stages are missing and not zero."""
        kept = {stage: values for stage, values in abundance.items() if stage not in self.totals}
        for total in sorted(self.totals):
            inside = [stage for stage in kept if total.holds(stage)]
            is_whole, has_total = tiles(total, inside), abundance[total] > 0
            alone = has_total & (np.nansum([kept[x] for x in inside], axis=0) == 0)
            # A run that is ever given beside a part of it may, where it is alone, hold only its other stages.
            if alone.any() and (is_whole or (alone == has_total).all()):
                kept |= {stage: np.where(alone, np.nan, kept[stage]) for stage in inside}
                table.note(
                    f"In {counted(alone.sum(), 'sample')} only {total.name} as a whole was counted, so its stages are "
                    "missing there" + (f"; {keyword('combine', total.name)} uses all samples." if is_whole else ".")
                )
        return kept
