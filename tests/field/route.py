"""Estimators on a survey that works north. As a script, this writes the table of docs/season.md."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from field import seasons
from zoomort import survey

PAGE = Path(__file__).parents[2] / "docs" / "season.md"


def compare():
    table = seasons.northward_survey(np.random.default_rng(1))
    unplaced, options = table.drop(columns=["latitude", "longitude"]), {"per": "all", "annual": True, "ci": None}
    results = {
        "vertical": survey.vertical(table, ci=None),
        "Kvile": survey.season(table, estimator="kvile", **options),
        "season": survey.season(table, **options),
        "Kvile, coordinates removed": survey.season(unplaced, estimator="kvile", **options),
        "season, coordinates removed": survey.season(unplaced, **options),
    }
    return pd.DataFrame({name: found.set_index("pair")["mortality"] for name, found in results.items()})


def rows(found):
    return [f"| {pair} | " + " | ".join(f"{x:.3f}" for x in rates) + " |" for pair, rates in found.iterrows()]


if __name__ == "__main__":
    text = "".join(row.replace("nan", "NaN") + "\n" for row in rows(compare()))
    PAGE.write_text(re.sub(r"(\| C\d/.*\n)+", lambda _: text, PAGE.read_text("utf-8"), count=1), "utf-8")
