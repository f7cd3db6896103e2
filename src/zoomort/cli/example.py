from typing import Annotated

import typer

from .._examples import DESCRIPTIONS, example_path
from ._terminal import say


def example(method: Annotated[str, typer.Argument(help=f"One of {', '.join(DESCRIPTIONS)}.")]) -> None:
    """Print a method's example file, as a template for your own data."""
    typer.echo(example_path(method).read_text(encoding="utf-8"), nl=False)
    say(DESCRIPTIONS[method])
