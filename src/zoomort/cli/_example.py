from typing import Annotated

import typer

from .._base.errors import InputError
from .._catalogue import methods
from .._methods._commands.invocation import say

EXAMPLES = {method.samples: method for method in methods().values() if method.example}


def example(method: Annotated[str, typer.Argument(help=f"One of {', '.join(EXAMPLES)}.")]) -> None:
    """Print a method's example file, as a template for your own data."""
    if method not in EXAMPLES:
        raise InputError(f"there is no example {method!r}; the examples are {', '.join(EXAMPLES)}")
    typer.echo(EXAMPLES[method].example_file.read_text(encoding="utf-8"), nl=False)
    say(f"Example: {EXAMPLES[method].example}")
