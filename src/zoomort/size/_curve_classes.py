"""The classes that a curve is fitted to, made so that rounded lengths and uneven growth do not pass for a slope."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.arguments import Floats
from ._animals import Sample, class_of, efficiency, quantile
from ._problem import Problem

ANY_EDGES = (1e-100, 1e100)  # for a problem whose edges are still to be chosen

NEWBORN_QUANTILE = 0.03
NEWBORN_MARGIN = 1 / 12  # of their length: 0.05 mm for a Daphnia born at 0.6
ANIMALS_IN_A_CLASS = 15  # of the two dates together
FEWEST_CLASSES, MOST_CLASSES = 6, 12
CLASSES_OF_A_PERIOD = 14


def classes_for_curve(given: Problem, choose_edges: bool, n_terms: int) -> tuple[Problem, bool]:
    """The problem with one class for all the newborn, and whether that left enough classes to be done.

    Where the newborn fall among narrow classes depends on birth size and early growth, which are never known well.
    """
    if not given.counts.sum(axis=1).all():
        return given, False
    lengths = _unrounded(given.before, given.after)
    both, animals, in_water = _in_order(lengths, [given])
    beyond = _beyond_newborn(given, both, in_water)
    if not given.births_known:
        edges = np.append(given.edges[0], _equal_counts(both, animals, given.edges[0])) if choose_edges else given.edges
        return _with_classes(given, edges, lengths), True
    lowest = min(both[0], given.birth_size)
    if choose_edges:
        edges = np.append(lowest, _equal_counts(both, animals, both[0]))
        merged = np.array([lowest, beyond, *_equal_counts(both, animals, beyond)])
    else:
        first = min(lowest, given.edges[0]) if given.edges[0] < beyond else given.edges[0]
        edges = np.append(first, given.edges[1:])
        merged = np.array([first, beyond, *edges[edges > beyond]]) if (edges[1:] < beyond).any() else edges
    can_merge = n_terms < len(merged)
    return _with_classes(given, merged if can_merge else edges, lengths), can_merge


def beyond_newborn(given: Problem, *, keep_edges: bool) -> Problem:
    """Without the classes that those born between the dates can reach. Smaller animals still grow into the rest."""
    lengths = given.before.length, given.after.length
    both, _, in_water = _in_order(lengths, [given])
    reach = _beyond_newborn(given, both, in_water)
    edges = given.edges[(given.edges >= reach) & (given.edges < ANY_EDGES[1])]
    if not len(edges) or (not keep_edges and edges[0] > 2 * given.grow(np.array([reach]))[0] - reach):
        edges = np.append(reach, edges)
    return replace(_with_classes(given, edges, lengths), births_known=False)


def classes_for_period(given: Sequence[Problem], choose_edges: bool) -> tuple[list[Problem], Floats, Floats]:
    """The problems in common classes, the mean length in each, and the length that each problem's newborn reach."""
    lengths = [_unrounded(each.before, each.after) for each in given]
    every, animals, in_water = _in_order([side for both in lengths for side in both], given)
    lowest = min(every[0], *(each.birth_size for each in given))
    edges = np.append(min(lowest, given[0].edges[0]), given[0].edges[1:])
    if choose_edges:
        large = quantile(every, animals, 0.99)
        edges = np.unique(np.linspace(lowest, large, CLASSES_OF_A_PERIOD))
    place = class_of(every, edges)
    n, middles = np.bincount(place, in_water, len(edges)), (edges + np.append(edges[1:], edges[-1])) / 2
    centres = np.divide(np.bincount(place, in_water * every, len(edges)), n, middles, where=n > 0)
    problems = [_with_classes(each, edges, measured) for each, measured in zip(given, lengths, strict=True)]
    return problems, centres, np.array([_beyond_newborn(each, every, in_water) for each in given])


def _in_order(lengths: Sequence[Floats], problems: Sequence[Problem]) -> tuple[Floats, Floats, Floats]:
    """The lengths of both dates of all problems, the animals measured at each, and those times their weight."""
    every, samples = np.concatenate(lengths), [sample for each in problems for sample in (each.before, each.after)]
    order = np.argsort(every, kind="stable")
    animals = np.concatenate([sample.animals for sample in samples])[order]
    return every[order], animals, animals * np.concatenate([sample.weight for sample in samples])[order]


def _beyond_newborn(given: Problem, lengths: Floats, animals: Floats) -> float:
    small = quantile(lengths, animals, NEWBORN_QUANTILE)
    return float(max(given.grow(np.array([small]))[0], given.birth_grown[0], small) + NEWBORN_MARGIN * small)


def _unrounded(before: Sample, after: Sample) -> tuple[Floats, Floats]:
    """Animals of one recorded length, spread evenly over the lengths that would be recorded so.

    Left in a heap, they would all cross an edge or all fall short of it.
    """
    marks = np.unique(np.concatenate([before.length, after.length]).astype(np.float32))  # merges 0.1 * 7 with 0.7
    if len(marks) < 2:
        return before.length, after.length
    gaps = np.pad(np.diff(marks.astype(float)), 1, mode="edge")
    # A far neighbour shows a gap in the sample, not the coarseness of the scale.
    below, above = np.minimum(gaps[:-1], 1.5 * gaps[1:]) / 2, np.minimum(gaps[1:], 1.5 * gaps[:-1]) / 2
    below, above[-1] = np.minimum(below, marks / 2), 0  # growth may be undefined beyond the longest

    def spread(sample: Sample) -> Floats:
        if sample.binned:
            return sample.length
        mark = np.searchsorted(marks, sample.length.astype(np.float32))
        # Those of each weight are spread on their own, or the heavy ones would all lie above the mark.
        heap = np.cumsum((np.diff(mark, prepend=0) != 0) | (np.diff(sample.weight, prepend=0) != 0))
        tied = np.bincount(heap)[heap]
        place = (np.arange(len(mark)) - np.searchsorted(heap, heap) + 0.5) / tied
        return sample.length + np.where(tied > 1, place * (below + above)[mark] - below[mark], 0)

    return spread(before), spread(after)


def _equal_counts(lengths: Floats, animals: Floats, start: float) -> Floats:
    """The inner edges of classes that share out the animals from `start` up. `lengths` are in order."""
    lengths, so_far = lengths[lengths >= start], np.cumsum(animals[lengths >= start])
    if len(lengths) < 2:
        return np.empty(0)
    n = int(np.clip(so_far[-1] // ANIMALS_IN_A_CLASS, FEWEST_CLASSES, MOST_CLASSES))
    last = np.minimum(np.searchsorted(so_far, so_far[-1] * np.arange(1, n) / n), len(lengths) - 2)
    edges = np.unique((lengths[last] + lengths[last + 1]) / 2)
    return edges[edges > lengths[0]]


def _with_classes(given: Problem, edges: Floats, lengths: tuple[Floats, Floats]) -> Problem:
    def sorted_into(sample: Sample, length: Floats, moving: bool) -> Sample:
        if sample.bins is not None:
            return Sample.of("lengths", sample.bins, sample.clutch, edges, given.grow if moving else np.asarray)
        return replace(sample, length=length, size_class=class_of(length, edges), n_classes=len(edges))

    def caught(length: Floats) -> Floats:
        return efficiency(given.selectivity, length, class_of(length, given.edges), len(given.edges))

    before, after = sorted_into(given.before, lengths[0], True), sorted_into(given.after, lengths[1], False)
    return replace(given, before=before, after=after, edges=edges, selectivity=caught)
