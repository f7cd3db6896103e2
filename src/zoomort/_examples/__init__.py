"""The small tables that ship with the package."""

from pathlib import Path

DESCRIPTIONS = {
    "vertical": "Example: a simulated survey of Calanus finmarchicus whose true mortality is 0.1 a day in every stage.",
    "size": "Example: simulated Daphnia whose true mortality rises with length, from 0.05 to 0.3 a day.",
    "densities": "Example: simulated densities to go with the example of size.",
    "growth": "Example: simulated rearing data to go with the example of size.",
    "eggs": "Example: simulated hauls of Daphnia whose true birth and death rates are 0.25 and 0.2 a day.",
    "hatching": "Example: simulated hauls of Daphnia laying in daily pulses; the true finite birth rate is 0.2 a day.",
    "incubation": "Example: a simulated incubation of 400 eggs that hatch in daily pulses.",
    "duration": "Example: a simulated spring record of a lake's temperature, with the egg development of Daphnia.",
}


def example_path(name: str) -> Path:
    if name not in DESCRIPTIONS:
        raise ValueError(f"there is no example {name!r}; the examples are {', '.join(DESCRIPTIONS)}")
    return Path(__file__).with_name(f"{name}.csv")
