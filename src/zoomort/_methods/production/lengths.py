"""Biomass and production from the lengths and eggs of measured animals."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ... import mass
from ..._base import assumptions
from ..._base.arguments import Floats, Integers
from ..._base.codes import rows_by_code
from ..._base.errors import InputError, Placeholder, keyword, naming, reading
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Flags, Status, either
from ..._base.wording import listed
from ..._inference import MISSING, NO_DEVELOPMENT_TIME
from ..._smooth import extremes
from ...growth import ByTemperature
from ...mass import LengthMass, Rows
from ...tables import ANIMAL, RIVAL, Table
from .._shared import animals as measured
from .._shared.clutches import NOT_ALL_SCORED, Clutches, only_adults, stated_maturity
from .._shared.groups import find_groups
from .._shared.mothers import mark_if_too_many_carry
from .._shared.reared_growth import NO_GROWTH, OTHER_WARMTH, check_unit, doubt_warmth, in_the_water
from .._shared.series import Dates
from .._shared.visits import Visits
from .._shared.weights import Weights, with_totals
from .options import ProductionOptions
from .standing import Standing, doubt_the_level
from .turnover import BY_TURNOVER, TURNOVER, births_of

NO_NEWBORN = Status(
    "no eggs were counted: production leaves out the newborn",
    WITH_CARE,
    "Production and loss are too low by the mass that hatches. With no growth either, there is only biomass.",
    "Add a column of eggs. If nothing was born, give `blank_eggs='zero'`.",
    Heading.MISSING,
)
BEYOND_THE_CURVE = Status(
    "the animals lie beyond the lengths of the length-mass curve",
    WITH_CARE,
    "Part of the biomass is in animals over a fifth shorter or longer than any that were weighed.",
    "Check the unit of the lengths, or give a curve of your own.",
    assumptions.MASSES,
)
GROWTH = "growth and newborn"
USUAL_LENGTHS = 0.05, 30  # mm
LEAST_CLUSTERS = 3  # of a date's animals, for those to be resampled whole
NEAR_THE_CURVE = 1.2
LIKE_A_MOTHER = 0.9
LIKE_NEWBORN = 0.02  # of all the animals, the shortest


def of_lengths(rows: Table, by: list[str], taxon: str | None, options: ProductionOptions) -> Standing:
    if not rows.find("length"):
        cures = naming("length", "eggs"), keyword("mass_each", Placeholder("MASS"))
        raise InputError(
            f"{rows.source} has no lengths: name them and any eggs with {cures[0]}, or for hauls give {cures[1]}"
        )
    rows, lengths = measured.read_lengths(with_totals(rows, by), options.length_scale)
    rows, lengths = measured.one_row_each(rows, lengths, options.densities is not None, options.bin_width)
    curve, group = _curve(rows, lengths, taxon, options), find_groups(rows, by).of_row
    has_eggs = bool(rows.find("eggs") or rows.find("clutch"))
    clutches = Clutches.read(rows, options.blank_eggs, group) if has_eggs else None
    dates = Dates.of(
        rows, by, {"length": lengths, "eggs": clutches.eggs + 1 if clutches else lengths}, options.replicate_hours
    )
    date, weights = dates.of_row, Weights.of(dates, lengths, own_densities=options.densities is None).values
    if options.densities is None:
        densities = measured.own_densities(dates, options.cluster)
    else:
        densities = measured.densities_by_date(options.densities, dates, by, taxon, None)
    doubt_the_level(rows, densities.unread_effort, densities.averaged)
    dates = replace(dates, habitat=densities.habitat)
    mark_if_too_many_carry(dates, clutches, densities)
    dates.mark(
        NOT_ALL_SCORED, date[clutches.scored != ANIMAL if clutches else only_adults(stated_maturity(rows), group)]
    )

    if clutches and options.birth_size is None:  # none is much shorter than a mother
        n = len(dates.groups)
        shortest, of_mothers = (
            extremes(group, x, n)[0] for x in (lengths, np.where(clutches.eggs > 0, lengths, np.nan))
        )
        dates.mark(NOT_ALL_SCORED, np.flatnonzero((shortest > LIKE_A_MOTHER * of_mothers)[dates.group]))

    growths, of_durations = _growths(dates, lengths, options)
    coefficients = np.array([mass.increments(each) for each in growths or [None] * len(dates)])
    found = mass.with_increments(lengths, curve, list(coefficients[date].T), options.workers)
    births, doubts = np.zeros(len(rows)), dict[Status, Any]()
    doubts[NO_NEWBORN] = np.full(len(dates), not has_eggs and options.blank_eggs != "zero")
    if doubts[NO_NEWBORN].any():
        rows.note(f"There are no eggs. If a column holds them, give {naming('eggs')}.")
    if clutches:
        timing = options.for_eggs_alone(rows) if isinstance(options.growth, ByTemperature) else options
        days, of_days = timing.egg_times_on(dates, taxon)
        births, lacking = _births(dates, clutches, weights, days)
        doubts, of_durations = {**doubts, **lacking}, either([of_durations, of_days])
    if growths:
        recruits = births * mass.of_lengths(_birth_sizes(rows, lengths, group, options), curve).mass[group]
        gain, doubts[NO_GROWTH] = found.gain + recruits, np.isnan(coefficients[:, 0])
    else:
        mean_mass, mean_birth = (dates.mean(weights * x)[date] for x in (found.mass, births))
        recruits, gain = 0 * lengths, found.mass * mean_birth + mean_mass * (births - mean_birth)
        doubts[BY_TURNOVER] = np.full(len(dates), has_eggs)
    is_productive = ~np.isnan(dates.mean(gain)) & bool(growths or has_eggs)
    if curve.lengths:
        is_beyond = (lengths < curve.lengths[0] / NEAR_THE_CURVE) | (lengths > curve.lengths[1] * NEAR_THE_CURVE)
        doubts[BEYOND_THE_CURVE] = dates.total(weights * found.mass * is_beyond) / dates.total(weights * found.mass)

    haul = rows.find("sample") or rows.find("replicate")
    visits = Visits.of(rows, options.cluster, by_day=False)
    visits = replace(visits, sites=[*visits.sites, haul]) if haul and options.cluster is None else visits
    amounts = np.array([found.mass, np.nan_to_num(gain), np.nan_to_num(recruits)])
    animals = Rows.of(date, weights, amounts, visits.of_rows(rows, date), LEAST_CLUSTERS)
    standing = Standing(
        dates,
        animals,
        _hauls(densities),
        f"{curve.unit} {densities.space}",
        GROWTH if growths else TURNOVER,
        of_durations,
        doubts=doubts,
        has_production=is_productive,
        has_recruits=bool(growths),
    )
    relative = [
        mass.relative_error(growth, lengths[own], np.nan_to_num(weights * found.mass / lengths)[own])
        for growth, own in zip(growths, np.split(dates.rows, dates.bounds[1:-1]), strict=False)
    ]
    return replace(
        standing, shared_error=np.array(relative or 0) * np.nan_to_num(standing.amounts[1] - standing.amounts[2])
    )


def _births(dates: Dates, clutches: Clutches, weights: Floats, days: Floats) -> tuple[Floats, Flags]:
    """Each animal's part of its date's birth rate; and why a date has none."""
    date, scored = dates.of_row, weights * clutches.for_the_unscored(dates) + 0 * clutches.eggs
    ratio = dates.mean(scored * clutches.eggs) / dates.mean(scored)
    # An animal that was not scored takes the mean, and the others' departures from it count for it too.
    stands_for = scored / weights * (dates.total(weights) / np.maximum(dates.total(scored), 1e-300))[date]
    eggs = ratio[date] + np.nan_to_num(stands_for * (clutches.eggs - ratio[date]))
    lacking = {NO_DEVELOPMENT_TIME: np.isnan(days) & (ratio > 0), MISSING: np.isnan(ratio)}
    return births_of(eggs, 1.0, ratio[date], days[date]), lacking


def _curve(rows: Table, lengths: Floats, taxon: str | None, options: ProductionOptions) -> LengthMass:
    """For lengths in the table's own unit."""
    given, column = options.length_mass, rows.need("length")
    if given is None and taxon is None and len(rows.layout.taxa) > 1:
        raise InputError(
            f"each taxon has its own length-mass curve; choose one with {keyword('taxon', rows.layout.taxa[0])}"
        )
    curve = mass.published(given) if isinstance(given, str) else given or mass.for_taxon(taxon or "")
    if not isinstance(curve, LengthMass):
        whose = f"there is no published one for {taxon}" if taxon else f"{rows.source} names no taxon"
        named = f"{keyword('length_mass', Placeholder('NAME'))} ({', '.join(mass.PUBLISHED)})"
        raise InputError(f"a length-mass curve is needed, and {whose}: give {named} or `length_mass=LengthMass(...)`")
    unit = rows.unit(column, "length") if options.length_scale == 1 else None
    scale = unit.size if unit else 1
    if not USUAL_LENGTHS[0] < (median := np.median(lengths) * scale) < USUAL_LENGTHS[1]:
        cures = f"{reading('units', {column: 'µm'})} or {keyword('length_scale', Placeholder('MM'))}"
        cures = rows.report.doubts.get(RIVAL, f"give {cures}")  # that of a column of calibrations
        raise InputError(f"the curve takes mm, and the usual length in {column!r} would be {median:g}; {cures}")
    source = f", of {curve.source} for {curve.taxon}" if curve.source else ""
    rows.report.steps.append(
        f"Each animal's mass in {curve.unit} was exp({curve.ln_a:.5g} + {curve.b:.5g} ln L), with L in mm{source}."
    )
    rows.note(rows.report.steps[-1])
    shortest_and_longest = curve.lengths and (curve.lengths[0] / scale, curve.lengths[1] / scale)
    return replace(curve, ln_a=curve.ln_a + curve.b * np.log(scale), lengths=shortest_and_longest)


def _growths(dates: Dates, lengths: Floats, options: ProductionOptions) -> tuple[Sequence[Any], Flags]:
    """Of each date, and their doubts; or none."""
    growth, table = options.growth, dates.table
    check_unit(growth, float(np.median(lengths)), table.source)
    doubt_warmth(growth, table, options.temperature)
    if isinstance(growth, ByTemperature):
        growths, flags = in_the_water(growth, table, options.water(dates).on_dates)
        dates.mark(OTHER_WARMTH, np.flatnonzero(flags.pop(OTHER_WARMTH)))
        return growths, flags
    if growth is not None:
        return [growth] * len(dates), {}
    return measured.own_growth(dates) if table.find("asymptote") or table.find("growth_rate") else [], {}


def _birth_sizes(rows: Table, lengths: Floats, group: Integers, options: ProductionOptions) -> Floats:
    """Of each group. The very shortest of thousands would be an error of measurement."""
    members = rows_by_code(group, group.max() + 1)
    if options.birth_size is not None:
        if not lengths.min() / 5 < options.birth_size < lengths.max():
            raise InputError(
                f"birth_size is far from the lengths, {lengths.min():g} to {lengths.max():g}", "birth_size"
            )
        return np.full(len(members), options.birth_size)
    sizes = np.array([np.sort(lengths[own])[: max(2, round(LIKE_NEWBORN * len(own)))].mean() for own in members])
    shown = listed(dict.fromkeys(f"{x:.3g}" for x in sizes), 4)
    cure = keyword("birth_size", Placeholder("LENGTH"))
    rows.report.steps.append("The newborn were taken to be as long as the shortest 2% of the animals.")
    rows.note(f"The newborn were taken to be as long as the shortest animals, {shown}; {cure} sets it.")
    return sizes


def _hauls(densities: measured.Densities) -> Rows:
    date = np.repeat(np.arange(len(densities.values)), [len(each) for each in densities.values])
    values, clusters = np.concatenate(densities.values), densities.clusters and np.concatenate(densities.clusters)
    return Rows.of(date, np.ones(len(date)), np.array([values] * 3), clusters)  # type: ignore[arg-type]
