"""The unit that a header or a units row names."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ._names import plain


@dataclass(frozen=True, order=True)
class Unit:
    """`size` is in days, m³, m², mm, m of water or °C, and `zero` is what the unit reads at 0 °C."""

    dimension: str
    size: float
    name: str
    zero: float = 0


# A unit is a word of its own. Scripts that have no spaces may touch it, so only these letters do not.
_LETTER = "[a-zß-öø-ɏḀ-ỿμ]"
ELAPSED = "[h]:mm"  # as a spreadsheet calls it
BASE_NAMES = {"time": "days", "volume": "m3", "area": "m2", "length": "mm", "depth": "m", "temperature": "°C"}
CUBIC_METRES = {"ml": 1e-6, "litre": 1e-3, "m3": 1.0}

_PERCENT = "p(?:er|ro|or|our)[cz]ent"
_METRE = "met(?:er|re)s?"
# A lone letter is a temperature's unit only beside the temperature's own name: "Pond F" is a pond.
_LONE = r"(?:^|[(\[,] ?|(?:temp\w*|avg|\d|\bm|\bt|sst|in) ){0}(?: ?[)\]]|$| avg)"
_PATTERNS = {
    "time": {
        Unit("time", 1 / 24, "hours"): r"h|hrs?|hours?",
        Unit("time", 1 / 1440, "minutes"): r"min|minutes?",
        Unit("time", 1 / 86400, "seconds"): r"s|sec|seconds?",
        Unit("time", 7, "weeks"): r"weeks?",
        Unit("time", 1, "days"): r"d|days?",
    },
    "space": {
        Unit("area", 1, "m2"): rf"m ?\^?[-−]?2|square ?{_METRE}|{_METRE} squared",
        Unit("volume", 1, "m3"): rf"m ?\^?[-−]?3|cubic ?{_METRE}|{_METRE} cubed",
        Unit("volume", 1e-6, "ml"): r"ml|millilit(?:er|re)s?|cm ?\^?[-−]?3",
        Unit("volume", 1e-3, "litre"): r"l|lit(?:er|re)s?|dm ?\^?[-−]?3",
    },
    "depth": {
        Unit("depth", 0.01, "cm"): rf"cm|centi{_METRE}",
        Unit("depth", 0.3048, "feet"): r"ft|feet|foot",
        Unit("depth", 1, "m"): rf"m|{_METRE}|db|dbars?|decibars?",
        Unit("depth", 10, "bar"): r"bars?",
    },
    "length": {
        Unit("length", 1e-3, "µm"): rf"um|μm|microns?|micro{_METRE}",
        Unit("length", 1, "mm"): rf"mm|milli{_METRE}",
        Unit("length", 10, "cm"): rf"cm|centi{_METRE}",
    },
}
_TEMPERATURES = {
    Unit("temperature", 1, "°C"): ("c", "cel[sc]ius"),
    Unit("temperature", 1 / 1.8, "°F", 32): ("f", "fahrenheit"),
    Unit("temperature", 1, "K", 273.15): ("k", "kelvins?"),
}
_DEGREES = rf"(?:[°º] ?|(?<!{_LETTER})(?:deg(?:rees?)?[ .]*|o(?!f (?!avg)\w)))"  # "oF", but not "of water"
# The litres or metres that a density is for.
_SO_MANY = r"(?:10+|(?:(?<=/)|(?<=/ )|(?<=per )|(?<=\bin )|(?<=\()(?=[\d.]+ ?m?l\)))(?!0+ )\d+(?:\.\d+)?)"
# Animals in thousands and the like. A superscript has become a plain digit by now, so 10³ is 103.
_MANY = re.compile(r"(?<![\w.])[x×]? ?(?:10\^?([2-9])|(100+)|thousands?)(?![\d.])")
_NOT_A_NUMBER = (
    r"%|percent|relative|proportion|\b(share|reads|scale|category|cover|presence|index|sacfor|dafor)\b|^[uμm]m$"
)
_MASS = r"[mμunk]?(?:g|mol)(?:c|dw|ww)?|(?:milli|micro)?gram(?:me)?s?|\w*biomass\w*|biovolume|carbon|weight|mass|mm ?3"


def _has(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"(?<!{_LETTER})(?<!{_LETTER}['’])({pattern})(?!['’]?{_LETTER})", text)


def _simple(text: str) -> str:
    return re.sub(
        r"(?<=[a-z]{3})(?=(per)?m[23]\b)|(?:(?<=per)|(?<=ind))(?=cubic|square|lit|(10+)?m?l\b)|_",
        " ",
        plain(text).casefold(),
    )


@lru_cache(maxsize=4096)
def unit_of(text: str, quantity: str) -> Unit | None:
    """`quantity` is time, temperature, length, depth, or space: the volume or area that an abundance is given for."""
    text = _simple(text)
    if quantity == "temperature":
        for unit, (letter, word) in _TEMPERATURES.items():
            if re.search(rf"{_DEGREES}{letter}(?!{_LETTER})|{word}", text):
                return unit
        text = re.sub(r"\.+", " ", text).strip()  # R makes Temp...F. of Temp (°F)
        return next((unit for unit, (x, _) in _TEMPERATURES.items() if re.search(_LONE.format(x), text)), None)
    for alone in re.findall(r"[(\[](\w+)[)\]]", text) if quantity == "time" else ():
        if stated := unit_of(alone, quantity):  # the rest may name others, as "24 h of light" does
            return stated
    for unit, pattern in _PATTERNS[quantity].items():
        if match := _has(rf"({_SO_MANY} ?)?(?:{pattern})" if quantity == "space" else f"()(?:{pattern})", text):
            times = (match[2] or "").strip()
            size, name = unit.size * float(times or 1), f"{times} {unit.name}".strip()
            if quantity == "space" and (many := _MANY.search(text[: match.start()] + " " + text[match.end() :])):
                animals = 10 ** int(many[1]) if many[1] else int(many[2] or 1000)
                return Unit(unit.dimension, size / animals, f"{name} (in {animals:,}s)")
            return Unit(unit.dimension, size, name)
    return None


def is_share(text: str) -> bool:
    return bool(re.search(rf"%|{_PERCENT}|pct|share|fraction|proportion|\bprop\b", _simple(text)))


def is_per_hundred(text: str) -> bool:
    return bool(re.search(rf"%|{_PERCENT}|pct|per ?100(?!\d)|/ ?100 ?(?:fem|adult|ind|animal|gravid|♀)", _simple(text)))


def names_a_transformation(text: str) -> bool:
    """Not "sampling log (2021)"."""
    logarithm = r"log ?(10|2|1p)(?!\d)|(log|ln)([(_]|\W?transform)|(?<!\w )(log|ln)\W*\(|(log|ln) \(\w+ ?\+"
    root = r"sqrt|(square|cube|fourth|4th)[ _-]root"
    return bool(re.search(rf"(?<!{_LETTER})({logarithm}|{root})", text.casefold()))


def is_not_animals(unit: str) -> bool:
    """Whether the unit of an abundance is one of mass, bulk, length, share or rank."""
    return bool(_has(_MASS, _simple(unit)) or re.search(_NOT_A_NUMBER, _simple(unit)))


def zone_of(text: str) -> float | None:
    """Days ahead of UTC, from "UTC" or "GMT-07:00". Names such as CST stand for several zones."""
    match = re.search(r"(?<![a-z])(?:gmt|utc) ?(?:([-+])(\d\d?):?(\d\d)?)?(?![a-z])", _simple(text))
    if match is None:
        return None
    return (int(match[2] or 0) * 60 + int(match[3] or 0)) / (-1440 if match[1] == "-" else 1440)


def names_a_unit(text: str) -> bool:
    """Whether it says anything that zoomort would act on."""
    has_size = any(unit_of(text, quantity) for quantity in ("time", "temperature", "space", "length", "depth"))
    return has_size or is_share(text) or is_not_animals(text) or zone_of(text) is not None
