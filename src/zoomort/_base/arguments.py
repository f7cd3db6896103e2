"""Turn arguments into arrays, and name the argument when one is wrong."""

import operator
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, InputTypeError
from .wrapped import unwrapped

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Booleans: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.object_]


def floats(name: str, value: ArrayLike, *, for_kernel: bool = False) -> Floats:
    """Any real numbers as float64, without a copy if possible. Masked values and pandas' NA become NaN.

    A plain array that only a kernel will read is not searched for signalling NaNs, which saves a pass over it.
    """
    if for_kernel and type(value) is np.ndarray and value.dtype == float and value.flags.aligned:
        return value
    if value is None:
        raise InputTypeError(f"{name} must be numbers, not None", name)
    value = unwrapped(name, value)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} must be a rectangular array; pad short rows with NaN", name) from None
    if array.dtype == object:
        if any(isinstance(item, str | bytes) for item in array.flat):
            raise InputTypeError(f"{name} must be numbers, not text", name)
        try:
            items = [unwrapped(name, item) for item in array.flat]
            numbers = [np.nan if item is None or str(item) == "<NA>" else float(item) for item in items]
        except TypeError as error:
            raise InputTypeError(f"{name} must be real numbers: {error}", name) from None
        array = np.reshape(numbers, array.shape)
    elif array.dtype.kind not in "biuf":
        raise InputTypeError(f"{name} must be real numbers, not {array.dtype}", name)
    if array.dtype.kind == "f" and (missing := np.isnan(array)).any():
        array = np.where(missing, np.nan, array)  # R's NA is a signalling NaN, at which NumPy warns
    return array if array.dtype == float and array.flags.aligned else array.astype(float)


def refuse(name: str, array: NDArray[Any], wrong: Booleans, rule: str) -> None:
    """Raise if any element is wrong, showing the first one."""
    if wrong.any():
        index = tuple(int(i) for i in np.unravel_index(wrong.argmax(), wrong.shape))
        place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
        raise InputError(f"{name} must be {rule}, but is {np.broadcast_to(array, wrong.shape)[index]:g}{place}", name)


# Each of these lets NaN through: a missing value is data with no answer, not a wrong argument.


def finite(name: str, value: ArrayLike) -> Floats:
    array = floats(name, value)
    refuse(name, array, np.isinf(array), "finite")
    return array


def non_negative(name: str, value: ArrayLike) -> Floats:
    array = finite(name, value)
    refuse(name, array, array < 0, "zero or more")
    return array


def positive(name: str, value: ArrayLike, *, infinite: bool = False) -> Floats:
    array = floats(name, value) if infinite else finite(name, value)
    refuse(name, array, array <= 0, "greater than zero")
    return array


def fraction(name: str, value: ArrayLike) -> Floats:
    array = floats(name, value)
    refuse(name, array, (array < 0) | (array > 1), "between 0 and 1")
    return array


def animals_counted(name: str, value: ArrayLike) -> Floats:
    array = non_negative(name, value)
    refuse(name, array, array % 1 > 0, "whole numbers counted, not densities (the count sets the sampling error)")
    return array


def scalar(name: str, array: Floats) -> float:
    if array.ndim or np.isnan(array):
        raise InputError(f"{name} must be a single number", name)
    return float(array)


def whole_number(name: str, value: int, least: int, most: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputTypeError(f"{name} must be a whole number, not {value!r}", name) from None
    if not least <= number <= most:
        raise InputError(f"{name} must be between {least} and {most:,}, not {number:,}", name)
    return number


def choice(name: str, value: object, options: Collection[str | None]) -> None:
    if not (value is None or isinstance(value, str)) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}", name)


def broadcast_shape(arrays: Mapping[str, NDArray[Any]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"these shapes do not broadcast together: {shapes}") from None


def broadcast_to(name: str, array: Floats, shape: tuple[int, ...]) -> Floats:
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(f"{name} has shape {array.shape}, which does not broadcast to {shape}", name) from None


def label_codes(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Integers:
    """A number for each distinct label, in the order in which they appear."""
    labels: Any = np.ma.asarray(value, dtype=object)
    numbered = {None: -1}
    given = [numbered.setdefault(label, len(numbered)) for label in labels.ravel().tolist()]
    if -1 in given or any(str(label) in ("nan", "NaT", "<NA>") and not isinstance(label, str) for label in numbered):
        raise InputError(f"{name} must give every sample a label", name)
    return broadcast_to(name, np.reshape(given, labels.shape).astype(float), shape).astype(np.int64)
