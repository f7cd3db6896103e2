"""What made a result: the options given, and the choices that were made from the table as a whole."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import wraps
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, ParamSpec

import numpy as np

from . import _core
from ._version import __version__

if TYPE_CHECKING:
    import pandas as pd

P = ParamSpec("P")

FORMAT = 1
MODEL = "model"

_choices: ContextVar[dict[str, list[Any]] | None] = ContextVar("choices", default=None)


def chose(topic: str, choice: Any) -> None:
    """Report a choice that other rows could have changed. Parts of a table are joined only if theirs agree."""
    if (choices := _choices.get()) is not None and choice not in choices.setdefault(topic, []):
        choices[topic].append(choice)


@contextmanager
def collecting_choices() -> Iterator[dict[str, list[Any]]]:
    choices: dict[str, list[Any]] = {}
    token = _choices.set(choices)
    try:
        yield choices
    finally:
        _choices.reset(token)


def described(value: Any) -> Any:
    """Plain data that JSON can hold. A table or a function is only named."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if np.isfinite(value) else str(value)
    if isinstance(value, str | int | None):
        return value
    if hasattr(value, "columns"):
        return {"type": "table", "columns": [str(name) for name in value.columns]}
    if is_dataclass(value):
        parts = {field.name.lstrip("_"): described(getattr(value, field.name)) for field in fields(value)}
        return {"type": type(value).__name__} | parts
    if isinstance(value, Mapping):
        return {str(key): described(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range) or hasattr(value, "tolist"):
        return [described(each) for each in value]
    if isinstance(value, np.random.Generator):
        return described(value.bit_generator.state)
    if isinstance(value, np.random.SeedSequence):
        return described(value.state)
    return str(value) if isinstance(value, PurePath) else getattr(value, "__qualname__", None) or repr(value)


def stamp(function: str, options: Mapping[str, Any], seed: Any) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": __version__,
        "build": _core.BUILD,
        "function": function,
        "options": described(options),
        "seed": described(seed),
        MODEL: None,
    }


def call_here(function: Callable[..., "pd.DataFrame"], arguments: dict[str, Any]) -> tuple["pd.DataFrame", Any]:
    with collecting_choices() as choices:
        return function(**arguments), choices


def recorded(
    function: Callable[P, "pd.DataFrame"], call: Callable[..., tuple["pd.DataFrame", Any]] = call_here
) -> Callable[P, "pd.DataFrame"]:
    """Give a function's result `attrs["provenance"]`. With no `rng`, a fresh seed is drawn and kept there."""
    signature = inspect.signature(function)
    name = f"{function.__module__.split('.')[1]}.{function.__name__}"

    @wraps(function)
    def with_provenance(*args: P.args, **kwargs: P.kwargs) -> "pd.DataFrame":
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        arguments = dict(bound.arguments)
        if arguments.get("rng", 0) is None:
            arguments["rng"] = int(np.random.default_rng().integers(1 << 53))  # exact in any reader of JSON
        provenance = stamp(name, {key: each for key, each in arguments.items() if key != "rng"}, arguments.get("rng"))
        result, choices = call(function, arguments)
        provenance[MODEL] = choices.get(MODEL, [None])[0]
        provenance["build"] = "+".join(choices.get("build", [_core.BUILD]))
        result.attrs["provenance"] = provenance
        return result

    return with_provenance
