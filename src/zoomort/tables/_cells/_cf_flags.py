"""CF's flags: codes that stand for labels, or that say how good another variable's values are."""

import re

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans
from ..._base.errors import InputError
from ..._base.wording import counted, listed
from ._cf_values import Variable

# CF fixes no meanings, so they are told by their words.
_BAD = re.compile(
    r"\b(bad|fail\w*|missing|invalid|reject\w*|discard\w*|errors?|erroneous|wrong|fault\w?|lost|unusable|corrupt\w*|"
    r"non ?functional|malfunction\w*|(outside|out of)( \w+)? range|no (data|value|sample)|"
    r"not (good|ok|valid|use|usable|sampled|counted|measured|analy[sz]ed|available))\b"
)
_DENIED = re.compile(r"\b(no|not|without)( known)? (bad|fail|missing|reject|error|fault)\w*|\berror free")
_GOOD = re.compile(r"(quality |qc |data |probably )?(good|pass(ed)?|ok|valid|accepted|correct)( data| value| quality)?")


def has_flags(variable: Variable) -> bool:
    return "flag_meanings" in variable.attributes and bool({"flag_values", "flag_masks"} & set(variable.attributes))


def conditions(name: str, flag: Variable, codes: np.ndarray) -> list[tuple[str, Booleans]]:
    """Each meaning, and where it holds."""
    meanings, known = flag.text("flag_meanings").split(), pd.notna(codes)
    if codes.dtype == object:
        values, masks = np.array(flag.text("flag_values").replace(",", " ").split(), dtype=object), np.array([])
        values = np.array(list(values[0]), dtype=object) if len(values) == 1 < len(meanings) else values
    else:
        values, masks = flag.numbers("flag_values"), flag.numbers("flag_masks").astype(np.int64)
        if flag.text("_Unsigned").lower() == "true" and values.dtype.kind == "i":
            values = values.astype(f"u{values.itemsize}")
    if {len(values), len(masks)} - {0} != {len(meanings)}:
        raise InputError(f"{name!r} must have one of its flag_meanings for each of its flag_values or flag_masks")
    if not masks.size:
        return [(meaning, codes == value) for meaning, value in zip(meanings, values, strict=True)]
    bits = np.where(known, codes, 0).astype(np.int64)
    return [
        (meaning, known & (bits & masks[k] == values[k] if values.size else bits & masks[k] != 0))
        for k, meaning in enumerate(meanings)
    ]


def labels(name: str, flag: Variable, codes: np.ndarray, notes: list[str]) -> np.ndarray:
    """For a variable that judges no other, such as a coded stage. Flags among measurements judge those."""
    decoded = np.full(len(codes), None)
    for meaning, holds in conditions(name, flag, codes):
        decoded[holds] = meaning
    if "flag_masks" in flag.attributes or (pd.isna(decoded) & pd.notna(codes)).any():
        return screened(name, codes, name, flag, codes, notes)
    notes.append(f"the codes of {name!r} were replaced by their flag_meanings.")
    return decoded


def screened(
    name: str, values: np.ndarray, flag_name: str, flag: Variable, codes: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Without the values that are flagged as bad. Those with any other flag but a good one stay, and are counted."""
    present, bad = pd.notna(values), np.zeros(len(values), dtype=bool)
    doubts: dict[str, Booleans] = {}
    explained = pd.isna(codes) | ("flag_masks" in flag.attributes) | (name == flag_name)
    for meaning, holds in conditions(flag_name, flag, codes):
        words = re.sub(r"[\W_]+", " ", re.sub("(?<=[a-z])(?=[A-Z])", " ", meaning)).lower().strip()
        explained |= holds
        if not _BAD.search(_DENIED.sub("", words)):
            doubts |= {} if _GOOD.fullmatch(words) else {meaning: holds}
        elif n := int((holds & present).sum()):
            bad |= holds
            notes.append(
                f"{name!r} has {counted(n, 'value')} that {flag_name!r} flags as {meaning}: missing, not zero."
            )
    doubts["with a code that has no meaning"] = ~explained
    if kept := [f"{n:,} {meaning}" for meaning, holds in doubts.items() if (n := (holds & present & ~bad).sum())]:
        notes.append(f"values of {name!r} were kept although {flag_name!r} flags them: {listed(kept)}.")
    return pd.Series(values, dtype=values.dtype).mask(bad).to_numpy()
