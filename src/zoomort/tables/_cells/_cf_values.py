"""One variable's stored values as the CF conventions mean them: missing, packed, or characters to be joined."""

import contextlib
import posixpath
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans
from ..._base.errors import InputError
from ..._base.wording import counted

# What the netCDF library leaves where nothing was written. Bytes have none that a reader may assume.
_DEFAULT_FILLS = {"i2": 1 - 2**15, "i4": 1 - 2**31, "i8": 2 - 2**63, "u2": 2**16 - 1, "u4": 2**32 - 1, "u8": 2**64 - 2}
_DEFAULT_FILLS |= dict.fromkeys(["f4", "f8"], 15 * 2**119)


@dataclass(frozen=True)
class Variable:
    """`encoding` is what xarray has already applied to the values."""

    dimensions: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, Any]
    encoding: dict[Any, Any] = field(default_factory=dict)

    def text(self, attribute: str) -> str:
        parts = np.ravel(np.array(self.attributes.get(attribute, self.encoding.get(attribute) or ""), dtype=object))
        return " ".join(x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in parts).strip(" \0")

    def names(self, attribute: str) -> list[str]:
        """The variables or dimensions in a list, without their groups."""
        return [posixpath.basename(path) for path in self.text(attribute).split()]

    def numbers(self, attribute: str) -> np.ndarray:
        values = np.ravel(self.attributes.get(attribute, []))
        if values.dtype.kind in "iuf":
            return values
        try:
            return np.array([float(x) for x in self.text(attribute).replace(",", " ").split()])
        except ValueError:
            raise InputError(f"the attribute {attribute} must hold numbers, not {self.text(attribute)!r}") from None


def texts(name: str, variable: Variable, is_split: bool, notes: list[str]) -> np.ndarray:
    """With None for a missing one. `is_split` says that the last dimension runs along each text's characters."""
    values = variable.values
    if is_split:
        values = np.array(values, order="C").view(f"S{values.shape[-1]}")[..., 0]
    codes, distinct = pd.factorize(values.astype(object).ravel())
    encoding, decoded = variable.text("_Encoding") or "utf-8", []
    for cell in distinct:
        if isinstance(cell, bytes):
            cell = cell.partition(b"\0")[0]
            try:
                cell = cell.decode(encoding)
            except (UnicodeError, LookupError):
                cell = cell.decode("cp1252", errors="replace")
                notes.append(f"{name!r} is not {encoding} text, and was read as Windows-1252.")
        decoded.append(cell)
    fills = {variable.text("_FillValue"), variable.text("missing_value")} - {""}
    if is_split:  # the fill is one character, which also pads
        decoded = [cell.rstrip(variable.text("_FillValue")[:1]) for cell in decoded]
    cells = pd.Series([*decoded, None], dtype=object)
    if n := int(cells.isin(fills).to_numpy()[codes].sum()):
        notes.append(f"{name!r} has {counted(n, 'fill value')}: missing.")
    return cells.mask(cells.isin([*fills, ""]), None).to_numpy()[codes].reshape(values.shape)


def numbers(name: str, variable: Variable, notes: list[str]) -> np.ndarray:
    """Unpacked, with NaN for a missing one. Whether it is missing is judged on the value as stored."""
    values = variable.values.astype(variable.values.dtype.newbyteorder("="))
    values = values.view(_as_meant(variable, values.dtype))
    scale, offset = variable.numbers("scale_factor")[:1], variable.numbers("add_offset")[:1]
    unpacked = values
    with np.errstate(all="ignore"):
        if scale.size or offset.size:
            unpacked = values * float(scale[0] if scale.size else 1) + float(offset.sum())
            # Rounding must not make a small negative number of a zero.
            unpacked = np.where(np.abs(unpacked) < 1e-6 * abs(offset.sum()), 0, unpacked)
            if all(x.dtype.itemsize == 4 for x in (scale, offset) if x.size) and values.itemsize <= 2:
                unpacked = unpacked.astype(np.float32)
        missing = _missing(name, variable, values, unpacked, notes)
    if not missing.any():
        return np.asarray(unpacked)
    is_exact = unpacked.dtype.kind == "f" or (np.abs(unpacked[~missing]) <= 2**53).all()
    return (
        np.where(missing, np.nan, unpacked) if is_exact or "units" in variable.attributes else _as_ids(values, missing)
    )


def _as_ids(values: np.ndarray, missing: Booleans) -> np.ndarray:
    """As text, since floats would merge whole numbers of over 15 digits."""
    return np.where(missing, None, values.astype(str))  # type: ignore[call-overload]


def _as_meant(variable: Variable, kind: np.dtype) -> np.dtype:
    """The classic formats have no unsigned types, and say so in an attribute or, for bytes, by a range beyond 127."""
    said = variable.text("_Unsigned").lower()
    if kind == "i1" and any((variable.numbers(x) > 127).any() for x in ("valid_max", "valid_range")):
        said = said or "true"
    letter = {"true": "u", "false": "i"}.get(said)
    return np.dtype(f"{letter}{kind.itemsize}") if letter and kind.kind in "iu" else kind


def _missing(name: str, variable: Variable, values: np.ndarray, unpacked: np.ndarray, notes: list[str]) -> Booleans:
    applied, stated = variable.encoding, variable.attributes | variable.encoding
    on_disk = np.dtype(applied.get("dtype", variable.values.dtype))
    on_disk = on_disk if on_disk.kind in "iuf" else values.dtype
    stored, is_packed = values, "scale_factor" in stated or "add_offset" in stated
    if is_packed and values.dtype.kind == "f" and unpacked is values:
        stored = (values.astype(float) - applied.get("add_offset", 0)) / applied.get("scale_factor", 1)
        stored = np.round(stored) if on_disk.kind in "iu" else stored.astype(on_disk)

    def alike(given: np.ndarray) -> np.ndarray:
        """A double beside floats, or a signed number beside unsigned ones, stands for the value of their type."""
        if on_disk.kind == "f":
            return given.astype(on_disk)
        meant = _as_meant(variable, on_disk)
        return given.astype(meant) if meant.kind != on_disk.kind and given.dtype.kind == on_disk.kind else given

    fills = [variable.numbers("_FillValue")]
    with contextlib.suppress(InputError):  # a word such as "NA" can match no number
        fills.append(replace(variable, attributes=stated).numbers("missing_value"))  # xarray misses a wider type
    if stated.get("_FillValue") is None and (code := on_disk.str[1:]) in _DEFAULT_FILLS:
        fills.append(np.array([_DEFAULT_FILLS[code]], dtype=code))
    missing = np.zeros(values.shape, dtype=bool)
    for given in fills:
        missing |= np.isnan(stored) if np.isnan(given).any() else False
        missing |= np.isin(stored, alike(given), kind="sort")  # the table of NumPy 2.0 overflows on u8
    if missing.any():
        notes.append(f"{name!r} has {counted(missing.sum(), 'fill value')}: missing, not zero.")

    outside, span = np.zeros_like(missing), variable.numbers("valid_range")
    if span.size not in (0, 2):
        raise InputError(f"the valid_range of {name!r} must hold two numbers")
    for beyond, limit in (
        (np.less, span[:1]),
        (np.greater, span[1:]),
        (np.less, variable.numbers("valid_min")),
        (np.greater, variable.numbers("valid_max")),
    ):
        if limit.size and is_packed and on_disk.kind in "iu" and limit.dtype.kind == "f":
            notes.append(f"the valid range of {name!r} is not of its packed type, and was taken as unpacked.")
            outside |= beyond(unpacked, limit[0]) & ~np.isclose(unpacked, limit[0], 1e-6, 0)
        elif limit.size:
            outside |= beyond(stored, alike(limit)[0])
    if n := int((outside & ~missing).sum()):
        notes.append(f"{name!r} has {counted(n, 'value')} outside its valid range: missing, not zero.")
    return missing | outside
