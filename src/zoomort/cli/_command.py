"""Turn a function into a command: shared options in, and one clear message when input is bad."""

import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from .._base.errors import InputError
from .._base.progress import progress_bar
from .._methods._commands.invocation import Invocation, say
from .._methods._commands.options import Declared
from .._methods._commands.spelling import flag, respelled
from ._cluster import using_cluster
from ._output import Output
from ._paths import expanded

_METAVARS = {float: "NUMBER", int: "N", Path: "FILE", bool: None}  # Typer would name Python's types


def as_command(function: Callable[..., Any], name: str, *, has_result: bool) -> Callable[..., None]:
    """A parameter whose type is a dataclass becomes one option for each of its fields.

    A function that returns a result gets the options that say where it goes.
    """
    parameters = _options_of(function) + (_options_of(Output) if has_result else [])

    def run(options: dict[str, Any], n_parts: int) -> None:
        changed = frozenset(each.name for each in parameters if options[each.name] not in (each.default, [], ()))
        invocation = Invocation(name, options, changed, n_parts)
        try:
            if has_result:
                output = _called(Output, invocation)
                output.protect()
                output.deliver(_called(function, invocation))
            else:
                _called(function, invocation)
        except InputError:
            for guess in dict.fromkeys(invocation.guesses):
                say(respelled(guess))
            raise

    @wraps(function)
    def command(**options: Any) -> None:
        try:
            with using_cluster(options.get("scheduler")) as n_parts, progress_bar(sys.stderr.isatty()):
                run(expanded(options), n_parts)
        except BrokenPipeError:  # the reader, such as `head`, has all it wants
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (InputError, OSError, ImportError, MemoryError) as error:
            is_of_file = isinstance(error, OSError) and error.filename
            cause = f"{error.filename}: {error.strerror}" if is_of_file else str(error)  # type: ignore[union-attr]
            say(f"Error: {respelled(cause, getattr(error, 'arguments', ()), options) or 'out of memory'}")
            raise typer.Exit(2) from None

    parameters = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _options_of(function: Any) -> list[inspect.Parameter]:
    """Its own, and then those of its bundles."""
    parameters = [x for x in inspect.signature(function).parameters.values() if x.annotation is not Invocation]
    bundled = [option for x in parameters if is_dataclass(x.annotation) for option in _options_of(x.annotation)]
    return [_for_typer(x) for x in parameters if not is_dataclass(x.annotation)] + bundled


def _for_typer(parameter: inspect.Parameter) -> inspect.Parameter:
    if isinstance(declared := parameter.default, Declared):
        names = [flag(parameter.name)] if declared.default is False else []  # or it would get a --no- twin
        described = typer.Option(*names, help=declared.help, metavar=declared.metavar)
        parameter = parameter.replace(default=declared.default, annotation=Annotated[parameter.annotation, described])
    kind, described = get_args(parameter.annotation)
    described.metavar = described.metavar or _METAVARS.get((get_args(kind) or [kind])[0], "TEXT")
    return parameter


def _called(function: Any, invocation: Invocation) -> Any:
    """With each option's value, and each bundle made in the same way."""
    arguments: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.annotation is Invocation:
            arguments[name] = invocation
        elif is_dataclass(parameter.annotation):
            arguments[name] = _called(parameter.annotation, invocation)
        else:
            arguments[name] = invocation.options[name]
    return function(**arguments)
