"""Join the parts of one haul: its depth strata, and the nets that were towed together."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._arguments import Booleans, Floats, Integers
from .._codes import combine_codes, rows_by_code
from .._errors import InputError, Placeholder, keyword, reading
from .._wording import counted, listed
from ..tables import STRATA, Stage, Table, key_columns, key_labels, key_text, parse_run, unit_of
from ._groups import Groups, as_names
from ._visits import Visits

GAP = "the strata of a haul leave a gap"
OVERLAP = "the strata of a haul overlap: they were averaged there"
UNJOINED = "depth strata were taken for replicates"
SLACK = 0.02  # of a haul's range, by which its strata may fail to meet


@dataclass(frozen=True)
class Joining:
    """`haul` names the keys whose rows are one haul, and `nets` the stages that each net speaks for."""

    haul: str | Sequence[str] = ()
    nets: Mapping[str, str] | None = None

    def parts(self, table: Table) -> list[str]:
        """The columns that tell the parts of a haul apart."""
        depths = [column for role in STRATA if (column := table.find(role))]
        if self.haul and len(depths) < 2 and not self.nets:
            cure = reading("columns", dict.fromkeys(STRATA, Placeholder("NAME")))
            raise InputError(
                f"haul would not be used: give nets, or name the strata's depths with {cure}", "haul", "nets"
            )
        return [*(depths if len(depths) == 2 else []), *([table.need("mesh")] if self.nets else [])]

    def keys(self, table: Table) -> list[str]:
        """By default, all that tells samples apart but their depths and nets."""
        if self.haul or not (parts := self.parts(table)):
            return as_names(self.haul)
        named = [x.name for x in table.layout.columns if {"sample", "site", "replicate"} & set(x.roles)]
        others = [x for x in table.layout.sample if x not in table.time_columns and "depth" not in x.casefold()]
        return [x for x in dict.fromkeys([*named, *others]) if x not in parts] + ["date"] * bool(table.time_columns)

    def columns(self, table: Table) -> list[str]:
        return [column for key in self.keys(table) for column in key_columns(table, key)]


class Joined:
    """`haul` numbers the rows' hauls. A row adds its `weights` times those of its stages for which it `speaks`."""

    def __init__(
        self, table: Table, groups: Groups, joining: Joining, keys: list[str], stages: Sequence[Stage]
    ) -> None:
        self.table, self.groups, n = table, groups, len(table)
        haul = combine_codes([groups.of_row, *(key_labels(table, key).codes for key in keys)], n)
        net, speaks = np.zeros(n, dtype=np.int64), np.ones((len(stages), n), dtype=bool)
        if joining.nets:
            net, speaks = _nets(table, joining.nets, stages)
        tow = combine_codes([haul, net], n)
        self.flags = {phrase: np.zeros(n, dtype=bool) for phrase in (GAP, OVERLAP, UNJOINED)}
        self.depth, thickness, layered = np.zeros(n), np.ones(n), np.zeros(n, dtype=bool)
        if all(table.find(role) for role in STRATA):
            thickness, layered = self._strata(tow)
        if joining.nets:
            cure = keyword("haul", Placeholder("COLUMN"))
            table.refuse(
                ~layered & (np.bincount(tow)[tow] > 1) & (net >= 0),
                table.need("mesh"),
                f"comes twice in one haul; name the hauls with {cure}",
            )
        joins = np.bincount(haul, layered)[haul] > 0 if not joining.nets else np.ones(n, dtype=bool)
        self.haul = combine_codes([np.where(joins, haul, n + np.arange(n))], n)
        self.speaks, self.weights = speaks, np.where(groups.any(layered)[groups.of_row], thickness, 1)
        self.order = np.lexsort((self.depth, net, self.haul))  # so that no sum depends on the order of rows
        self.bounds = np.flatnonzero(np.diff(self.haul[self.order], prepend=-1))
        if joins.any():
            what = listed(filter(None, ["strata" * bool(layered.any()), "nets" * bool(joining.nets)])).replace(
                ", ", " and "
            )
            n_hauls = counted(len(np.unique(haul[joins])), "haul")
            table.note(
                f"The {what} of one {listed(keys) or 'table'} were joined: {joins.sum():,} samples in {n_hauls}."
            )

    @property
    def changes_anything(self) -> bool:
        return len(self.bounds) < len(self.haul) or not self.speaks.all()

    def _strata(self, tow: Integers) -> tuple[Floats, Booleans]:
        """The metres that each row stands for, and the rows of tows that have strata."""
        table = self.table
        columns = [table.need(role) for role in STRATA]
        upper, lower = np.sort(np.abs([table.metres(column) for column in columns]), axis=0)
        self.depth, thickness = upper + lower, lower - upper
        layered = _are_layered(tow, upper, lower)
        visit = Visits.of(table, None, by_day=True)
        if visit.columns(table) and all(x in table.columns for x in visit.columns(table)):
            codes = visit.of_rows(table, self.groups.of_row)
            if codes is not None and (apart := _are_layered(codes, np.where(layered, np.nan, upper), lower)).any():
                self.flags[UNJOINED] = apart
                cure = keyword("haul", Placeholder("COLUMN"))
                table.note(f"Some samples of one visit are from different depths; name their hauls with {cure}.")
        if not layered.any():
            return thickness, layered
        used = self.groups.any(layered)[self.groups.of_row]
        table.refuse(
            used & ~(thickness > 0), columns[1], "gives no thickness, so this row cannot be weighed beside strata"
        )
        spans: dict[str, list[str]] = {GAP: [], OVERLAP: []}
        share = np.ones(len(tow))
        for own in rows_by_code(np.where(layered, tow + 1, 0), tow.max() + 2)[1:]:
            if not len(own):
                continue
            edges = np.unique([upper[own], lower[own]])
            covers, steps = (upper[own, None] <= edges[:-1]) & (edges[1:] <= lower[own, None]), np.diff(edges)
            n_covering = covers.sum(axis=0)
            share[own] = (covers * (steps / np.maximum(n_covering, 1))).sum(axis=1) / thickness[own]
            for phrase, where in ((GAP, n_covering == 0), (OVERLAP, n_covering > 1)):
                if steps[where].sum() > SLACK * steps.sum():
                    self.flags[phrase][own], k = True, int(np.argmax(steps * where))
                    spans[phrase].append(
                        f"{edges[k]:g} to {edges[k + 1]:g} m at {table.place(int(own[0]), columns[0])}"
                    )
        for name, found in (("gap", spans[GAP]), ("overlap", spans[OVERLAP])):
            if found:
                table.note(
                    f"Warning: the strata of {counted(len(found), 'haul')} have some {name}, such as {found[0]}."
                )
        per_area = any(getattr(x, "dimension", "") == "area" for x in _abundance_units(table))
        table.note(
            "Strata were added, being per area."
            if per_area
            else "Each stratum was taken per volume, and weighed by its thickness."
        )
        return share if per_area else share * thickness, layered

    def total(self, values: Floats, stage: int) -> Floats:
        """NaN for a haul that lacks the stage's net."""
        speaks = self.speaks[stage]
        sums = np.add.reduceat(np.where(speaks, values * self.weights, 0)[self.order], self.bounds)
        return np.where(self.any(speaks), sums, np.nan)

    def duration(self, days: Floats, counts: Floats, stage: int) -> Floats:
        """At the mean pace of the stage's animals, wherever they live."""
        first, weights = days[self.first], np.where(np.isnan(days), 0, np.nan_to_num(counts)) + 1e-100 * ~np.isnan(days)
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = self.total(weights, stage) / self.total(np.nan_to_num(weights / days), stage)
        return np.where(self.any(days != first[self.haul]), mean, first)

    def any(self, rows: Booleans) -> Booleans:
        return np.logical_or.reduceat(rows[self.order], self.bounds)

    @property
    def first(self) -> Integers:
        return self.order[self.bounds]


def _abundance_units(table: Table) -> list[object]:
    columns = [x.name for x in table.layout.columns if x.stage or "abundance" in x.roles]
    texts = [text for name in columns for text in table.unit_texts(name)] + [x.unit for x in table.findings.kinds]
    return [unit_of(text, "space") for text in texts]


def _are_layered(codes: Integers, upper: Floats, lower: Floats) -> Booleans:
    """The rows of the sets in which one range starts below the middle of another, and so is no replicate of it."""
    known, n = lower > upper, codes.max(initial=0) + 1
    starts, ends = np.full(n, -np.inf), np.full(n, np.inf)
    np.maximum.at(starts, codes[known], upper[known])
    np.minimum.at(ends, codes[known], ((upper + lower) / 2)[known])
    return np.asarray((starts > ends)[codes])


def _nets(table: Table, nets: Mapping[str, str], stages: Sequence[Stage]) -> tuple[Integers, Booleans]:
    """Each row's place among the named nets, or -1; and whether it speaks for each stage."""
    column = table.need("mesh")
    labels, names = table.keys(column), [key_text(name) for name in nets]
    present = [key_text(value) for value in labels.values]
    if not set(names) & set(present):
        raise InputError(f"{table.source} has no net {listed(names)} in {column!r}, only {listed(present)}", "nets")
    net = np.array([names.index(x) if x in names else -1 for x in present])[labels.codes]
    ends = [[parse_run(part) for part in re.split(r"-|\.\.", text)] for text in nets.values()]
    runs = [Stage(parts[0].first, parts[-1].last) for parts in ends]
    inside = np.array([[run.first <= x.first and x.last <= run.last for run in runs] for x in stages])
    if wrong := [x.name for x, n in zip(stages, inside.sum(axis=1), strict=True) if n != 1]:
        raise InputError(f"nets must give each stage to one net, and does not for {listed(wrong)}", "nets")
    if lacking := [name for name in names if name not in present]:
        table.note(f"Warning: no row has the net {listed(lacking)}; the nets are {listed(present)}.")
    if (net < 0).any():
        table.note(f"Set aside {counted((net < 0).sum(), 'sample')} from other nets.")
    return net, inside.argmax(axis=1)[:, None] == net
