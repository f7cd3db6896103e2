"""`zoomort simulate METHOD`: each generator's keywords become its options, and its docstring their help."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from .._base.docstrings import documented_options
from .._base.provenance import stamp
from .._catalogue import Method, methods
from .._methods._commands.invocation import Outcome
from .._methods._commands.options import Seed, numbers, stage_durations
from .._methods._commands.spelling import flag

SUMMARY = "Write a simulated table that the matching command reads, with its true rates."
LISTS = {"mortality", "edges", "efficiency", "scar_duration", "prey", "cohorts", "diapause"}


def _option(parameter: inspect.Parameter, text: str) -> inspect.Parameter:
    default, kind = parameter.default, parameter.annotation
    if parameter.name in LISTS and default is None:
        kind = str | None
    elif parameter.name in LISTS:
        default, kind = ",".join(map(str, default)) if isinstance(default, tuple) else str(default), str
    elif parameter.name == "combine":
        default, kind = None, list[str] | None
    elif parameter.name == "durations":
        default, kind = "C5=10", str
    annotation = Annotated[kind, typer.Option(help=" ".join(text.split()))]  # type: ignore[valid-type]
    return inspect.Parameter(parameter.name, parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _command(method: Method) -> tuple[Callable[..., Outcome], str, str]:
    """The function, its name and its summary."""
    sources, name = [method.load(path) for path in method.simulator], f"simulate {method.samples}"

    def command(seed: int, **given: Any) -> Outcome:
        from .._methods._shared.result import Result

        for option in LISTS & set(given):
            given[option] = numbers(flag(option), given[option])
        if "durations" in given:
            given["durations"] = stage_durations(given["durations"])
        if "combine" in given:
            given["combine"] = given["combine"] or ()
        note = "Simulated data; the true rates are in the columns that start with true_."
        return Result(sources[0](**given, rng=seed), [note], stamp(name, {}, seed))

    keywords: dict[str, inspect.Parameter] = {}
    for source in sources:
        keywords = dict(inspect.signature(source).parameters) | keywords
    texts = documented_options(sources)
    parameters = [
        _option(x, texts.get(x.name, "")) for x in keywords.values() if x.name != "rng" and x.kind != x.VAR_KEYWORD
    ]
    parameters.append(inspect.Parameter("seed", inspect.Parameter.KEYWORD_ONLY, default=1, annotation=Seed))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command, name, (sources[0].__doc__ or "").partition("\n")[0]


def simulators() -> dict[str, tuple[Callable[..., Outcome], str, str]]:
    return {method.samples: _command(method) for method in methods().values() if method.simulator}
