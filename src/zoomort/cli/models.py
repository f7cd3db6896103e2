from typing import Annotated

import typer

from .. import development
from ._output import Output


def models(
    output: Output,
    name: Annotated[str | None, typer.Argument(help="A model or a taxon. Default: all.", show_default=False)] = None,
    temperature: Annotated[float | None, typer.Option(help="Show each stage's duration at this °C.")] = None,
) -> None:
    """List the published development models, or their durations in days at a temperature."""
    import pandas as pd

    output.protect([])
    chosen = [development.published(name)] if name else list(development.PUBLISHED.values())
    if temperature is None:
        rows = [(each.name, each.taxon, " ".join(each), each.source, each.standing) for each in chosen]
        output.deliver(pd.DataFrame(rows, columns=["model", "taxon", "stages", "source", "standing"]))
        return
    durations = [
        (each.name, stage, temperature, model(temperature), model.status(temperature))
        for each in chosen
        for stage, model in each.items()
    ]
    output.deliver(pd.DataFrame(durations, columns=["model", "stage", "temperature", "duration", "status"]))
