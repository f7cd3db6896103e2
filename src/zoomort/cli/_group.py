"""The commands, each imported and built when it is first asked for."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

import typer
from typer.core import TyperGroup

from .._catalogue import Method, methods
from ._command import as_command
from ._example import example
from ._help import GroupedHelp
from ._inspect import inspect
from ._simulate import SUMMARY, simulators

STYLE: dict[str, Any] = {"add_completion": False, "rich_markup_mode": None, "pretty_exceptions_enable": False}
NAMES = ("inspect", *(name for name, method in methods().items() if method.summary), "example", "simulate")


def _method_command(function: Callable[..., Any], name: str, summary: str, method: Method) -> Any:
    command = _built_from(as_command(function, name, has_result=True), f"{summary}\n\n{function.__doc__ or ''}", name)
    for option in command.params:
        if option.name in method.unlisted or (option.name == "report" and not method.title):
            option.hidden = True
    return command


def _built_from(function: Callable[..., None], text: str | None, name: str) -> Any:
    parent = typer.Typer(**STYLE)
    parent.command(name.split()[-1], cls=GroupedHelp, help=text)(function)
    return typer.main.get_command(parent)


@cache
def _built(name: str) -> Any:
    if name == "simulate":
        commands = {x: _method_command(*each, methods()[name]) for x, each in simulators().items()}
        return TyperGroup(name=name, commands=commands, help=SUMMARY, no_args_is_help=True, rich_markup_mode=None)
    if method := methods().get(name):
        return _method_command(method.load(f".command:{method.function_name}"), name, method.summary, method)
    return _built_from(as_command(inspect if name == "inspect" else example, name, has_result=False), None, name)


class _Commands(Mapping[str, Any]):
    def __getitem__(self, name: str) -> Any:
        if name not in NAMES:
            raise KeyError(name)
        return _built(name)

    def __iter__(self) -> Iterator[str]:
        return iter(NAMES)

    def __len__(self) -> int:
        return len(NAMES)


class LazyGroup(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.commands = _Commands()  # type: ignore[assignment]

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """From the records, so that no command need be built for the list."""
        summaries = {name: method.summary for name, method in methods().items()}
        summaries |= {"inspect": inspect.__doc__ or "", "example": example.__doc__ or "", "simulate": SUMMARY}
        with formatter.section("Commands"):
            formatter.write_dl([(name, summaries[name]) for name in NAMES])
