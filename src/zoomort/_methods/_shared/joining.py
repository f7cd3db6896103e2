"""Join the parts of one haul: its depth strata, and the nets that were towed together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import assumptions
from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, rows_by_code
from ..._base.errors import InputError, Placeholder, keyword, naming, reading
from ..._base.stages import Stage, parse_run
from ..._base.status import WITH_CARE, Status
from ..._base.wording import counted, listed
from ..._smooth import extremes
from ...tables import STRATA, Table, key_columns, key_labels, key_text, unit_of
from .depths import (
    GAP,
    OVERLAP,
    SLACK,
    UNJOINED,
    are_layered,
    coordinate_columns,
    depth_columns,
    depth_ranges,
    differ_in_depth,
    spots,
    unreadable_depths,
)
from .groups import Groups, as_names
from .visits import Visits, days_of, if_sites_are_unnamed

UNEVEN = Status(
    "the hauls or nets do not reach the same depths: strata may be missing",
    WITH_CARE,
    "Some span under three quarters of the depths sampled there, and miss the stages that live deep.",
    "Check the depths, or leave those hauls out.",
    assumptions.WHOLE_HAULS,
)
LEAST_REACH = 0.75  # of the depths that are sampled at its place


@dataclass(frozen=True)
class Joining:
    """`haul` names the keys whose rows are one haul, and `nets` the stages that each net speaks for."""

    haul: str | Sequence[str] = ()
    nets: Mapping[str, str] | None = None

    def parts(self, table: Table) -> list[str]:
        """The columns that tell the parts of a haul apart."""
        depths = depth_columns(table)
        if self.haul and not depths and not self.nets:
            cure = naming(*STRATA)
            raise InputError(
                f"haul would not be used: give nets, or name the strata's depths with {cure}", "haul", "nets"
            )
        return [*depths, *([table.need("mesh")] if self.nets else [])]

    def keys(self, table: Table) -> list[str]:
        """By default, all that tells samples apart but their depths and nets."""
        if self.haul or not (parts := self.parts(table)):
            return as_names(self.haul)
        named = [x.name for x in table.layout.columns if {"sample", "site", "replicate"} & set(x.roles)]
        others = [x for x in table.layout.sample if x not in table.time_columns and "depth" not in x.casefold()]
        others = [x for x in others if "depth" not in table.layout[x].roles]
        return [x for x in dict.fromkeys([*named, *others]) if x not in parts] + ["date"] * bool(table.time_columns)

    def columns(self, table: Table) -> list[str]:
        return [column for key in self.keys(table) for column in key_columns(table, key)]


class Joined:
    """`haul` numbers the rows' hauls. A row adds its `weights` times those of its stages for which it `speaks`."""

    def __init__(
        self, table: Table, groups: Groups, joining: Joining, keys: list[str], stages: Sequence[Stage]
    ) -> None:
        self.table, self.groups, n = table, groups, len(table)
        haul = combine_codes(
            [groups.of_row, *(days_of(table) if key == "date" else key_labels(table, key).codes for key in keys)], n
        )
        haul = haul if joining.haul or set(keys) - {"date"} else spots(table, haul)
        net, speaks = np.zeros(n, dtype=np.int64), np.ones((len(stages), n), dtype=bool)
        if joining.nets:
            net, speaks = _nets(table, joining.nets, stages)
        tow = combine_codes([haul, net], n)
        self.flags = {phrase: np.zeros(n, dtype=bool) for phrase in (GAP, OVERLAP, UNJOINED, UNEVEN)}
        upper, lower = depth_ranges(table)
        self.depth, (thickness, layered) = upper + lower, self._strata(tow, upper, lower)
        compared = (groups.any(layered)[groups.of_row] | bool(joining.nets)) & (net >= 0)
        self.checked = bool(compared.any())
        if self.checked:
            self.flags[UNEVEN] = compared & _fall_short(
                self._places(haul), tow, np.where(compared, upper, np.nan), lower
            )
        if joining.nets:
            cure = f"{keyword('haul', Placeholder('COLUMN'))}, with each column that it takes, such as the date too"
            table.refuse(
                ~layered & (np.bincount(tow)[tow] > 1) & (net >= 0),
                table.need("mesh"),
                f"comes twice in one haul; name the hauls with {cure}. {if_sites_are_unnamed(table)}".rstrip(". "),
            )
        joins = np.bincount(haul, layered)[haul] > 0 if not joining.nets else np.ones(n, dtype=bool)
        self.haul = combine_codes([np.where(joins, haul, n + np.arange(n))], n)
        self.speaks, self.weights = speaks, np.where(groups.any(layered)[groups.of_row], thickness, 1)
        self.order = np.lexsort((self.depth, net, self.haul))  # so that no sum depends on the order of rows
        self.bounds = np.flatnonzero(np.diff(self.haul[self.order], prepend=-1))
        if joins.any():
            what = " and ".join(
                name for name, applies in (("strata", layered.any()), ("nets", joining.nets)) if applies
            )
            how_many = f"{joins.sum():,} samples in {counted(len(np.unique(haul[joins])), 'haul')}"
            table.note(f"The {what} of one {listed(keys) or 'table'} were joined: {how_many}.")

    @property
    def changes_anything(self) -> bool:
        return len(self.bounds) < len(self.haul) or not self.speaks.all()

    def _places(self, haul: Integers) -> Integers:
        """Within which the bottom is at one depth: a site, or each haul of a survey that has only coordinates."""
        roles = {role: x.name for x in self.table.layout.columns for role in x.roles}
        if roles.get("site") in self.table.columns:
            return combine_codes([self.groups.of_row, self.table.keys(roles["site"]).codes], len(haul))
        return haul if "latitude" in roles else self.groups.of_row

    def _strata(self, tow: Integers, upper: Floats, lower: Floats) -> tuple[Floats, Booleans]:
        """The metres that each row stands for, and the rows of tows that have strata."""
        table, thickness, layered = self.table, lower - upper, are_layered(tow, upper, lower)
        columns = depth_columns(table)
        visit = Visits.of(table, None, by_day=True)
        sets = [tow]
        if visit.columns(table) and all(x in table.columns for x in visit.columns(table)):
            sets.append(visit.of_rows(table, self.groups.of_row))  # type: ignore[arg-type]
        # Where the depth is the bottom's, it differs between the stations of one day.
        position = [table.keys(name).codes for name in coordinate_columns(table) if name in table.columns]
        alone = np.where(layered, np.nan, upper)
        for codes in sets:
            at_one_position = combine_codes([codes, *position], len(table))
            self.flags[UNJOINED] |= are_layered(codes, alone, lower) | differ_in_depth(at_one_position, alone, lower)
        if (unread := unreadable_depths(table) & (np.bincount(tow)[tow] > 1)).any():
            table.note(f"Warning: the depths at {table.place(int(unread.argmax()), columns[0])} are not in metres.")
        self.flags[UNJOINED] |= unread
        if (self.flags[UNJOINED] & ~unread).any():
            cure = f"give their ranges with {naming(*STRATA)}"
            if (thickness > 0).any():
                cure = f"name their hauls with {keyword('haul', Placeholder('COLUMN'))}"
            table.note(f"Some samples are from different depths. If they are strata, {cure}.")
        if not layered.any():
            return thickness, layered
        used = self.groups.any(layered)[self.groups.of_row]
        table.refuse(
            used & ~(thickness > 0), columns[-1], "gives no thickness, so this row cannot be weighed beside strata"
        )
        spans: dict[Status, list[str]] = {GAP: [], OVERLAP: []}
        share = np.ones(len(tow))
        for strata in rows_by_code(np.where(layered, tow + 1, 0), tow.max() + 2)[1:]:
            if not len(strata):
                continue
            edges = np.unique([upper[strata], lower[strata]])
            covers, steps = (upper[strata, None] <= edges[:-1]) & (edges[1:] <= lower[strata, None]), np.diff(edges)
            n_covering = covers.sum(axis=0)
            share[strata] = (covers * (steps / np.maximum(n_covering, 1))).sum(axis=1) / thickness[strata]
            for phrase, where in ((GAP, n_covering == 0), (OVERLAP, n_covering > 1)):
                if steps[where].sum() > SLACK * steps.sum():
                    self.flags[phrase][strata], k = True, int(np.argmax(steps * where))
                    spans[phrase].append(
                        f"{edges[k]:g} to {edges[k + 1]:g} m at {table.place(int(strata[0]), columns[0])}"
                    )
        for name, examples in (("gap", spans[GAP]), ("overlap", spans[OVERLAP])):
            if examples:
                table.note(
                    f"Warning: the strata of {counted(len(examples), 'haul')} have some {name}, such as {examples[0]}."
                )
        if spans[OVERLAP] and (hint := if_sites_are_unnamed(table)):
            table.note(f"Warning: {hint}.")
        table.report.steps.append("The depth strata of each haul were integrated.")
        return share * thickness if _are_per_volume(table) else share, layered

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

    def share(self, shares: Floats, counts: Floats, stage: int) -> Floats:
        """Of a haul's animals of the stage. It is unknown if that of a part with any animals is."""
        with np.errstate(invalid="ignore"):
            return self.total(np.where(counts > 0, shares * counts, 0), stage) / self.total(counts, stage)

    def doubt(self, rows: Any, counts: Floats, stage: int) -> Any:
        """One about the stage's duration, wherever its animals live."""
        if rows.dtype == bool:
            return self.any(rows & (counts > 0))
        weights = np.nan_to_num(counts) + 1e-100
        return np.nan_to_num(self.total(rows * weights, stage) / self.total(weights, stage))

    def any(self, rows: Booleans) -> Booleans:
        return np.logical_or.reduceat(rows[self.order], self.bounds)

    @property
    def first(self) -> Integers:
        return self.order[self.bounds]


def _are_per_volume(table: Table) -> bool:
    """If not, the values of strata add up as they are."""
    played = {role: x.name for x in table.layout.columns for role in x.roles}
    columns = [x for x in table.layout.columns if x.stage or "abundance" in x.roles]
    texts = [text for x in columns for text in table.unit_texts(x.name)] + [x.unit for x in table.findings.kinds]
    units = {unit.dimension for text in texts if (unit := unit_of(text, "space"))}
    if volume := played.get("volume"):
        units |= {getattr(table.unit(volume, "space"), "dimension", "volume")} if volume in table.used else set()
        if not units and table.layout.shape == "wide":
            cures = reading("columns", {"volume": volume}), reading("columns", {"volume": ""})
            raise InputError(f"strata need to know what the values are: give {cures[0]} for counts, or else {cures[1]}")
    are_counts = not units and (not columns or all(x.unit == "count" for x in columns))
    if are_counts or "area" in units:
        table.note(f"Strata were added, being {'counts of a net hauled through each' if are_counts else 'per area'}.")
        return False
    table.note("Each stratum was taken per volume, and weighed by its thickness.")
    return True


def _fall_short(place: Integers, tow: Integers, upper: Floats, lower: Floats) -> Booleans:
    """The rows of tows that span much less than the widest at their place."""
    span = extremes(tow, lower, tow.max() + 1)[1][tow] - extremes(tow, upper, tow.max() + 1)[0][tow]
    return span < LEAST_REACH * extremes(place, span, place.max() + 1)[1][place]


def _nets(table: Table, nets: Mapping[str, str], stages: Sequence[Stage]) -> tuple[Integers, Booleans]:
    """Each row's place among the named nets, or -1; and whether it speaks for each stage."""
    column = table.need("mesh")
    labels, names = table.keys(column), [key_text(name) for name in nets]
    present = [key_text(value) for value in labels.values]
    if not set(names) & set(present):
        others = f", only {listed(present)}" if present else ""
        raise InputError(f"{table.source} has no net {listed(names)} in {column!r}{others}", "nets")
    net = np.array([names.index(x) if x in names else -1 for x in present])[labels.codes]
    runs = [parse_run(text) for text in nets.values()]
    inside = np.array([[run.holds(x) for run in runs] for x in stages])
    if wrong := [x.name for x, n in zip(stages, inside.sum(axis=1), strict=True) if n != 1]:
        raise InputError(f"nets must give each stage to one net, and does not for {listed(wrong)}", "nets")
    if lacking := [name for name in names if name not in present]:
        table.note(f"Warning: no row has the net {listed(lacking)}; the nets are {listed(present)}.")
    table.report.steps.append(f"Nets were joined, with {listed(f'{x} from net {name}' for name, x in nets.items())}.")
    if (net < 0).any():
        table.note(f"Set aside {counted((net < 0).sum(), 'sample')} from other nets.")
    return net, inside.argmax(axis=1)[:, None] == net
