"""The small tables that ship with the package."""

from pathlib import Path

DESCRIPTIONS = {
    "vertical": "Example: a simulated survey of Calanus finmarchicus whose true mortality is 0.1 a day in every stage.",
}


def example_path(name: str) -> Path:
    if name not in DESCRIPTIONS:
        raise ValueError(f"there is no example {name!r}; the examples are {', '.join(DESCRIPTIONS)}")
    return Path(__file__).with_name(f"{name}.csv")
