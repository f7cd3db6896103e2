"""Match pandas and xarray arguments by their labels, where NumPy would match them by position."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .errors import InputError

P = ParamSpec("P")
R = TypeVar("R")

# These belong to the next date or stage, so they may be one label further on, as in x[:-1] against x[1:].
_LATER = ("final", "final_eggs", "next_duration", "interval", "end")


def by_label(*sets: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Each set names arguments whose axes run together, counted from the last. By default, all of them do.

    Each ":" after a name passes over one of that argument's last axes, such as its own hauls. A "^" counts from the
    first axis instead.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)
        members = [each.split() for each in sets] or [list(signature.parameters)]

        @wraps(function)
        def with_labels_matched(*args: P.args, **kwargs: P.kwargs) -> R:
            if sum(map(_is_labelled, (*args, *kwargs.values()))) < 2:
                return function(*args, **kwargs)
            bound = signature.bind(*args, **kwargs)
            for names in members:
                _match(names, bound.arguments, bound.arguments.get("data", {}))
            return function(*bound.args, **bound.kwargs)

        return with_labels_matched

    return decorate


def _is_labelled(value: Any) -> bool:
    return (hasattr(type(value), "iloc") or hasattr(type(value), "isel")) and value.ndim > 0


def _axes(value: Any) -> list[tuple[Any, Any]]:
    """Each axis's name, if it is an xarray dimension with one, and its labels, if it has any."""
    if hasattr(value, "isel"):
        return [(None if str(dim).startswith("dim_") else dim, value.indexes.get(dim)) for dim in value.dims]
    return [(None, index) for index in value.axes]


def _match(names: list[str], *given: dict[str, Any]) -> None:
    seen: dict[int, tuple[str, Any, Any]] = {}  # by place: the first argument with that axis, its name and labels
    for entry in names:
        name = entry.rstrip(":^")
        holder = next((each for each in given if _is_labelled(each.get(name))), None)
        if holder is None:
            continue
        value = holder[name]
        n_shared = 1 if entry.endswith("^") else value.ndim - entry.count(":")
        places = range(n_shared - 1, -1, -1)
        value = _transposed(name, value, places, seen)
        for axis, (place, (dim, labels)) in enumerate(zip(places, _axes(value), strict=False)):
            other, other_dim, wanted = seen.setdefault(place, (name, dim, labels))
            if None not in (dim, other_dim) and dim != other_dim and value.shape[axis] > 1:
                raise _disagreement(name, f"the dimension {dim!r} where {other} has {other_dim!r}")
            if wanted is None:
                seen[place] = name, dim or other_dim, labels
            elif labels is not None and (order := _order(name, labels, other, wanted)) is not None:
                value = value.isel({value.dims[axis]: order}) if hasattr(value, "isel") else value.take(order, axis)
        holder[name] = value


def _transposed(name: str, value: Any, places: range, seen: dict[int, tuple[str, Any, Any]]) -> Any:
    """With its axes in the order of the arguments before it, where names or labels show that order."""
    axes, order = _axes(value), list(range(value.ndim))
    for axis, (place, given_axis) in enumerate(zip(places, axes, strict=False)):
        matches = [at for at, (_, *known) in seen.items() if _same_axis(given_axis, known)]
        if matches and place not in matches:
            if matches[0] not in places:
                raise _disagreement(name, f"the labels of another axis of {seen[matches[0]][0]} than its shape gives")
            order[places.index(matches[0])] = axis
    if order == sorted(order):
        return value
    if len(set(order)) < len(order):
        raise _disagreement(name, "its axes in another order than the arguments before it")
    return value.transpose(*(value.dims[axis] for axis in order)) if hasattr(value, "isel") else value.T


def _same_axis(first: Any, second: Any) -> bool:
    if None not in (first[0], second[0]):
        return bool(first[0] == second[0])
    if first[1] is None or second[1] is None or first[1].dtype.kind in "iu":  # row numbers name no axis
        return False
    return len(first[1]) == len(second[1]) > 1 and bool(_shared(first[1], second[1]).all())


def _order(name: str, labels: Any, other: str, wanted: Any) -> np.ndarray | None:
    """The positions that put `labels` in the order `wanted`, or None if they are to be matched as they stand."""
    if labels.equals(wanted):
        return None
    if labels.nlevels > 1 and set(labels.names) == set(wanted.names) and None not in labels.names:
        labels = labels.reorder_levels(wanted.names)
    is_later = (
        name in _LATER
        and labels.nlevels > 1
        and labels.droplevel(-1).equals(wanted.droplevel(-1) if wanted.nlevels > 1 else None)
    )
    if labels.nlevels != wanted.nlevels or not _shared(labels, wanted).any():
        return None
    if len(labels) != len(wanted):
        if 1 in (len(labels), len(wanted)) and labels.dtype.kind == "O":  # one lake's value is not every lake's
            raise _disagreement(name, f"{len(labels)} of the labels, and {other} {len(wanted)}")
        return None
    if is_later and not _shared(labels, wanted).all():
        return None
    if _are_row_numbers(labels) or _are_row_numbers(wanted):
        # These may be no labels at all. Beside the same numbers in another order, either reading could be meant.
        if not _shared(labels, wanted).all():
            return None
    elif labels.is_unique and wanted.is_unique:
        positions = labels.get_indexer(wanted)
        if (positions >= 0).all():
            return np.asarray(positions)
        is_series = labels.dtype.kind in "iufMm" and labels.is_monotonic_increasing and wanted.is_monotonic_increasing
        shifts = set((positions - np.arange(len(positions)))[positions >= 0].tolist())
        if (is_series and len(shifts) == 1 and shifts != {0}) or (name in _LATER and labels[:-1].equals(wanted[1:])):
            return None
    elif labels.is_monotonic_increasing and wanted.is_monotonic_increasing and name in _LATER:
        return None
    first = int(np.argmax(np.asarray(labels != wanted)))
    raise _disagreement(name, f"the label {labels.tolist()[first]!r} where {other} has {wanted.tolist()[first]!r}")


def _shared(labels: Any, others: Any) -> np.ndarray:
    return np.asarray(labels.to_flat_index().astype(object).isin(others.to_flat_index().astype(object)))


def _are_row_numbers(labels: Any) -> bool:
    return labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def _disagreement(name: str, what: str) -> InputError:
    return InputError(f"{name} has {what}; align them, or give plain arrays to match by position", name)
