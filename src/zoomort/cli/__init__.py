"""The `zoomort` command."""

import sys
from typing import Annotated

import typer

from .. import __version__
from . import duration, eggs, example, hatching, injury, inspect, models, plan, season, simulate, size, vertical
from ._command import as_command
from ._help import GroupedHelp

app = typer.Typer(
    help="Birth and mortality rates of zooplankton from field samples. Rates are per day.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for function in (
    inspect.inspect,
    vertical.vertical,
    season.season,
    size.size,
    eggs.eggs,
    hatching.hatching,
    injury.injury,
    duration.duration,
    plan.plan,
    models.models,
    example.example,
):
    app.command(cls=GroupedHelp)(as_command(function))
app.add_typer(simulate.app, name="simulate")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"zoomort {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console's code page may lack a letter such as ³
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="zoomort")
    except Exception as error:
        error.add_note(
            "\nThis is a bug in zoomort, not a mistake in your input. Please report it with the lines above."
        )
        raise
