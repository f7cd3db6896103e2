"""Turn a function into a command: shared options in, and one clear message when input is bad."""

import inspect
import os
import sys
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any

import typer

from .._errors import InputError
from ._cluster import using_cluster
from ._terminal import progress_bar, say

_changed: ContextVar[set[str]] = ContextVar("changed")
invocation: ContextVar[tuple[str, dict[str, Any]]] = ContextVar("invocation")  # the command and all its options


def takes_only(mode: str, *allowed: Any) -> None:
    """Refuse the options that this mode of a command would ignore. `allowed` holds names and bundles."""
    names = {name for each in allowed for name in ([each] if isinstance(each, str) else [f.name for f in fields(each)])}
    if ignored := sorted(_changed.get() - names - {mode}):
        options = ", ".join(f"--{name.replace('_', '-')}" for name in ignored)
        raise InputError(f"--{mode.replace('_', '-')} does not use {options}")


def as_command(function: Callable[..., None]) -> Callable[..., None]:
    """A parameter whose type is a dataclass becomes one option for each of its fields."""
    own = inspect.signature(function).parameters
    bundles: dict[str, Any] = {
        name: parameter.annotation for name, parameter in own.items() if is_dataclass(parameter.annotation)
    }
    parameters = [parameter for name, parameter in own.items() if name not in bundles]
    for bundle in bundles.values():
        parameters += inspect.signature(bundle).parameters.values()

    @wraps(function)
    def command(**given: Any) -> None:
        _changed.set({each.name for each in parameters if given[each.name] not in (each.default, [], ())})
        invocation.set((function.__name__, dict(given)))
        address = given.get("scheduler")
        try:
            for name, bundle in bundles.items():
                given[name] = bundle(**{field.name: given.pop(field.name) for field in fields(bundle)})
            with using_cluster(address), progress_bar():
                function(**given)
        except BrokenPipeError:  # the reader, such as `head`, has all it wants
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (ValueError, OSError, ImportError, MemoryError) as error:
            cause = (
                f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else str(error)
            )
            say(f"Error: {cause or 'out of memory'}")
            raise typer.Exit(2) from None

    parameters = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command
