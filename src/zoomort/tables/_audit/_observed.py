"""For each shape of table, what its rows observe, and when and where."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import InputError
from ..._base.stages import Stage
from .._effort import effort
from .._hauls import HaulReader
from .._table import Table
from .._vocabulary import COORDINATES, STRATA, TIMES, spellings_of, unit_of
from ..layout import playing, rows_of, sample_codes, stage_of, taxon_prefixes
from ._differences import Response

OF_THE_OTHER = 0.02  # each side of a ratio is given this share of the other, so that a zero has a logarithm
EMPTY, NEARLY_EMPTY = 0.2, 0.05  # of the least other catch, and of the median
PER_DEGREE = 0.1  # by which development quickens
PER_LENGTH = 2  # a class's width is about a quarter of its length, so a small shift moves many animals
IN_CLASSES = 0.25  # of the variance of lengths is left within size classes or instars, at most
BARREN = 0.05  # of the mean clutch, as a few juveniles are given eggs by a slip
EPHIPPIUM, LEAST_EPHIPPIA = 2, 10
LEAST_MEASURED, ENDS = 30, (0.05, 0.95)  # animals, and the quantiles that are their smallest and largest
SAME_PLACE = 0.1  # degrees
SAME_DEPTH = 5  # metres
SAME_WATER = 1  # °C from the mean of a visit

# From the unit of each row, and the set of each unit.
Responses = Callable[[Integers, Integers], list[Response]]


@dataclass(frozen=True)
class Observed:
    """The rows of one `unit` are one observation, unless a column parts them. Each array has a value for each row."""

    responses: Responses
    unit: Integers
    places: list[Integers]
    time: Floats
    kind: Integers | None = None  # of a long table's rows, of which a unit has one each
    count: Floats | None = None  # of the animals that a row stands for
    is_state: Callable[[Integers], bool] = field(default=lambda sets: False)  # of animals, such as their maturity
    rests: Callable[[Integers], str | None] = field(default=lambda sets: None)  # the eggs, if a set's may be resting
    layers: Sequence[Integers] = ()  # parts of a place that are known to differ, such as strata or size classes

    @property
    def is_layered(self) -> bool:
        return any(codes.max() > 0 for codes in self.layers)

    @classmethod
    def of_rows(
        cls, responses: Sequence[Response], places: list[Integers], time: Floats, layers: Sequence[Integers] = ()
    ) -> "Observed":
        """Where each row is an observation."""
        return cls(lambda unit, sets: list(responses), np.arange(len(time)), places, time, layers=layers)


def observe(table: Table, taxon: str | None, stages: Mapping[str, str] | None, in_time: bool) -> Observed | None:
    """None if no method reads such a table, or could. A method `in_time` uses how abundance changes."""
    shape = table.layout.shape
    with suppress(InputError):  # the method itself says what is wrong
        if shape in ("long", "wide"):
            return (_of_long if shape == "long" else _of_wide)(table, taxon, stages, in_time)
        return _BY_SHAPE[shape](table) if shape in _BY_SHAPE else None
    return None


def stage_columns(table: Table) -> list[str]:
    """Beside plain ones, a prefix need be no taxon: aliquot_adults counts no animals."""
    columns = [column for column in table.layout.columns if column.stage]
    return [x.name for x in columns if not x.taxon] or [x.name for x in columns]


def _numbers(table: Table, *roles: str) -> Floats:
    column = table.first(*roles)
    return table.lenient_numbers(column)[0] if column else np.full(len(table), np.nan)


def _amounts(table: Table, column: str | None) -> Floats:
    """In one unit, if the rows have several."""
    values = table.lenient_numbers(column)[0] if column else np.full(len(table), np.nan)
    if column and len(table.units(column, "space")) > 1:
        return values / table.row_units(column).numbers(lambda text: getattr(unit_of(text or "", "space"), "size", 1))
    return values


def _keys(table: Table, *roles: str) -> list[Integers]:
    return [table.keys(column).codes for role in roles if (column := table.first(role))]


def _rounded(values: Floats, step: float) -> Integers:
    return np.unique(np.nan_to_num(np.round(values / step), nan=1e9), return_inverse=True)[1]


def _places(table: Table) -> list[Integers]:
    sites = [table.keys(name).codes for name in playing(table.layout.columns, "site") if not table.is_repeated(name)]
    return sites or [_rounded(_numbers(table, x), SAME_PLACE) for x in COORDINATES if table.first(x)]


def _times(table: Table, to_the: str = "day") -> Floats:
    """Days; or where they cannot be read, a number for each way in which the time is written."""
    if (calendar := table.findings.calendar) and not calendar.flaw:
        with suppress(InputError):
            times = calendar.read(table, "any" if to_the == "day" else to_the)
            return np.nan_to_num(np.floor(times.clock) if to_the == "day" else times.clock, nan=-1e6)
    return combine_codes(_keys(table, *(x for x in TIMES if x not in ("time", "hour"))), len(table)).astype(float)


def _log_ratio(a: Floats, b: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log((a + OF_THE_OTHER * b) / (b + OF_THE_OTHER * a)))


def _log(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def _log_of_catch(values: Floats) -> Floats:
    """An empty haul is far below the rest, as one that failed is; unless others come near to being empty."""
    caught = values[values > 0]
    if not (values == 0).any() or not len(caught) or caught.min() < NEARLY_EMPTY * np.median(caught):
        return _log(values)
    return _log(np.where(values == 0, EMPTY * caught.min(), values))


def _of_classes(by_stage: Mapping[Stage, Floats], in_time: bool, has_zeros: Booleans | bool = True) -> list[Response]:
    """Each pair, and the young against the old, in which small differences add up.

    A haul is empty only if it `has_zeros` written in it.
    """
    counts = [by_stage[x] for x in sorted(by_stage) if not any(x != y and x.holds(y) for y in by_stage)]
    ratios = [_log_ratio(*pair) for pair in pairwise(counts)]
    half = len(counts) // 2
    ratios += [_log_ratio(sum(counts[:half]), sum(counts[half:]))] * (len(counts) > 2)  # type: ignore[arg-type]
    total = np.nansum(counts, axis=0)
    total = np.where((total > 0) | (has_zeros & ~np.isnan(counts).all(axis=0)), total, np.nan)
    catch = [Response(_log_of_catch(total), by_level=False, by_trend=True)] if in_time and counts else []
    return [*map(Response, ratios), *catch]


def _strata(table: Table, places: list[Integers], time: Floats) -> list[Integers]:
    """The strata of a haul are known to differ, and are added up, so each is compared only with its like."""
    if not (column := table.first("lower_depth", "depth")):
        return []
    visit = combine_codes([*places, np.unique(time, return_inverse=True)[1]], len(table))
    if table.first("upper_depth") and table.first("lower_depth"):
        depths = np.sort([np.abs(_numbers(table, role)) for role in STRATA], axis=0)
        is_below = depths[0] > SAME_DEPTH
    else:
        depths, is_below = table.keys(column).codes[None] * SAME_DEPTH, table.varies_within(column, visit)
    is_layered = (np.bincount(visit, is_below) > 0)[visit]
    return [_rounded(x * is_layered, SAME_DEPTH) for x in depths]


def _of_wide(table: Table, taxon: str | None, stages: Mapping[str, str] | None, in_time: bool) -> Observed:
    prefixes, responses = taxon_prefixes(table.findings.stage_columns), []
    for prefix in spellings_of(taxon or "", [x for x in prefixes if x]) or prefixes:
        by_stage: dict[Stage, Floats] = {}
        for name, _, stage in (x for x in table.findings.stage_columns if x[1] == prefix):
            by_stage[stage.both_sexes] = by_stage.get(stage.both_sexes, 0) + _amounts(table, name)
        responses += _of_classes(by_stage, in_time)
    places, time = _places(table), _times(table)
    return Observed.of_rows(responses, places, time, _strata(table, places, time))


def _of_long(table: Table, taxon: str | None, stages: Mapping[str, str] | None, in_time: bool) -> Observed:
    meanings = {kind.stage: x.both_sexes for kind in table.findings.kinds if (x := stage_of(kind, stages))}
    classes, labels = sorted(set(meanings.values())), table.stage_labels()
    slot = np.array([classes.index(meanings[x]) if x in meanings else -1 for x in labels.values])[labels.codes]
    parameter, amounts = table.findings.parameter, _amounts(table, table.first("abundance", "count"))
    slot = np.where(rows_of(table, parameter), slot, -1) if parameter else slot

    def responses(unit: Integers, sets: Integers) -> list[Response]:
        by_stage = {}
        for k, stage in enumerate(classes):
            rows = np.flatnonzero(slot == k)
            is_listed = np.bincount(sets[unit[rows]], minlength=sets.max() + 1) > 0  # a sex is given for adults alone
            by_stage[stage] = np.where(is_listed[sets], np.bincount(unit[rows], amounts[rows], len(sets)), np.nan)
        return _of_classes(by_stage, in_time, np.bincount(unit, (slot >= 0) & (amounts == 0), len(sets)) > 1)

    kind = combine_codes(
        [labels.codes, *_keys(table, "sex"), *([table.keys(parameter[0]).codes] if parameter else [])], len(table)
    )
    sample = sample_codes(table, table.layout.sample, table.findings.calendar)
    places, time = _places(table), _times(table)
    return Observed(responses, sample, places, time, kind, layers=_strata(table, places, time))


def _of_hauls(table: Table) -> Observed:
    reader, stages = HaulReader.of(table, counted=False), table.findings.egg_stages
    animals, by_age = reader.animals(), [reader.read(name) for name in stages]
    half = len(stages) // 2
    ratios = [(np.sum(by_age, axis=0) if stages else reader.eggs(), animals)]
    ratios += [(np.sum(by_age[:half], axis=0), np.sum(by_age[half:], axis=0))] * bool(stages)
    responses = [Response(_log_ratio(*pair)) for pair in ratios] + [_of_density(animals)]
    places, time = _places(table), _times(table)
    visit = combine_codes([*places, np.unique(time, return_inverse=True)[1]], len(table))
    return Observed.of_rows([*responses, *_of_warmth(_numbers(table, "temperature"), animals, visit)], places, time)


def _of_warmth(degrees: Floats, animals: Floats, visit: Integers) -> list[Response]:
    """Where a visit's hauls differ in temperature: how far each draws that of its animals from the visit's mean."""
    known = ~np.isnan(degrees + animals)

    def mean(values: Floats) -> Floats:
        return np.asarray(np.bincount(visit, np.where(known, values, 0)) / np.bincount(visit, known).clip(1))[visit]

    warmer = np.where(known, degrees - mean(degrees), np.nan)
    if not (np.abs(warmer) > SAME_WATER).any():
        return []
    return [Response(PER_DEGREE * warmer * animals / mean(animals).clip(1e-300))]


def _of_density(values: Floats) -> Response:
    return Response(_log_of_catch(values), by_level=False, by_trend=True, by_mix=True, is_of_each=False)


def _of_densities(table: Table) -> Observed:
    divisor = effort(table, [column := table.need("animals")])
    values = table.abundances(column) / (1 if divisor is None else divisor)
    return Observed.of_rows([_of_density(values)], _places(table), _times(table))


def _of_animals(table: Table) -> Observed:
    sizes, eggs = _log(_numbers(table, "length")), _numbers(table, "eggs", "clutch")
    frequency = table.named("frequency") or table.named("freq")
    count = np.nan_to_num(table.lenient_numbers(frequency)[0]) if frequency else np.ones(len(table))
    clutches = np.nan_to_num(eggs) / (np.nansum(eggs * count) / max(count.sum(), 1) or 1)
    time, places = _times(table), _places(table) + _keys(table, "category") * (table.layout.shape == "lengths")
    density, day = _log(_numbers(table, "animals")), np.unique(time, return_inverse=True)[1]

    def responses(unit: Integers, sets: Integers) -> list[Response]:
        each = combine_codes([*places, day, sets, _rounded(density, 1e-9)], len(unit))
        once = np.where(np.arange(len(unit)) == first_rows(each)[each], density, np.nan)
        ends = _smallest_and_largest(sizes, combine_codes([*places, day, sets], len(unit))) if not frequency else []
        return [Response(PER_LENGTH * sizes), Response(clutches), _of_density(np.exp(once)), *ends]

    def is_state(sets: Integers) -> bool:
        """Its sets follow one another in length, or some of them bear no eggs."""
        n = np.bincount(sets, count)
        is_barren = (np.bincount(sets, clutches * count) <= BARREN * n) & (n > n.sum() / 10)
        are_classes = _are_size_classes(sizes, count, sets) and (len(n) > 2 or not clutches.any())
        return bool(are_classes or (clutches.any() and is_barren.any()))

    def rests(sets: Integers) -> str | None:
        """An ephippium has two eggs, whatever the other clutches are."""
        n, n_with_two = (np.bincount(sets, count * x) for x in (eggs > 0, eggs == EPHIPPIUM))
        are_two = (n_with_two == n) & (n > max(LEAST_EPHIPPIA, BARREN * n.sum()))
        return table.first("eggs", "clutch") if are_two.any() and n_with_two[~are_two].any() else None

    return Observed(responses, np.arange(len(table)), places, time, count=count, is_state=is_state, rests=rests)


def _are_size_classes(sizes: Floats, count: Floats, sets: Integers) -> bool:
    known = ~np.isnan(sizes) & (count > 0)
    if not known.any():
        return False
    sizes, count, sets = sizes[known], count[known], sets[known]
    means = np.bincount(sets, sizes * count) / np.bincount(sets, count).clip(1e-300)
    within, in_all = ((sizes - x) ** 2 @ count for x in (means[sets], np.average(sizes, weights=count)))
    return bool(within < IN_CLASSES * in_all)


def _smallest_and_largest(sizes: Floats, sample: Integers) -> list[Response]:
    """Their mean, once for each sample. Cohorts move the mean length, but only another scale moves both its ends."""
    order, n = np.lexsort((sizes, sample)), np.bincount(sample, ~np.isnan(sizes)).astype(np.int64)
    starts = np.cumsum(np.bincount(sample)) - np.bincount(sample)
    ends = np.mean([sizes[order[starts + (share * n).astype(np.int64)]] for share in ENDS], axis=0)
    once = np.full(len(sizes), np.nan)
    once[first_rows(sample)] = np.where(n >= LEAST_MEASURED, PER_LENGTH * ends, np.nan)
    return [Response(once, is_of_each=False)]


def _of_scars(table: Table) -> Observed:
    examined, injured = _numbers(table, "examined", "prey"), _numbers(table, "injured")
    where = _places(table), _times(table), _keys(table, "size_class", "depth")
    if not table.first("examined"):
        return Observed.of_rows([Response(_log_ratio(injured, examined - injured))], *where)
    # On this scale the variance is the same for any share, and it is about a third of the logarithm's at a tenth.
    with np.errstate(invalid="ignore"):
        angle = 2 * np.arcsin(np.sqrt((injured + 3 / 8) / (examined + 3 / 4)))
    return Observed.of_rows([Response(3 * angle, (examined + 0.5) / 9)], *where)


def _of_record(table: Table) -> Observed:
    columns = [name for name, _ in table.findings.sensors] or [table.need("temperature")]
    responses = [Response(PER_DEGREE * table.celsius(name)) for name in columns]
    depths = [_rounded(_numbers(table, "depth", "pressure"), 1)]
    return Observed.of_rows(responses, _places(table), _times(table, "moment"), depths)


def _of_rearing(table: Table) -> Observed:
    """Temperature stands for time, as that along which the sets must overlap."""
    days, degrees = _numbers(table, "duration", "day", "time"), np.nan_to_num(_numbers(table, "temperature"))
    return Observed.of_rows([Response(_log(days))], [], degrees, _keys(table, "stage"))


def _of_growth(table: Table) -> Observed:
    """So does the first length, or the age."""
    if not table.first("initial_length"):
        ages = np.nan_to_num(_numbers(table, "age", "day", "time"))
        return Observed.of_rows([Response(PER_LENGTH * _log(_numbers(table, "length")))], [], ages)
    first = _numbers(table, "initial_length")
    pace = (_numbers(table, "final_length") - first) / _numbers(table, "day", "duration")
    return Observed.of_rows([Response(pace / np.nanmean(np.abs(pace)))], [], np.nan_to_num(first))


_BY_SHAPE: dict[str, Callable[[Table], Observed]] = {
    "hauls": _of_hauls,
    "densities": _of_densities,
    "animals": _of_animals,
    "lengths": _of_animals,
    "scars": _of_scars,
    "record": _of_record,
    "rearing": _of_rearing,
    "growth": _of_growth,
}
