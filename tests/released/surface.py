"""List what a program can rely on.

At a release, `python tests/released/surface.py > tests/released/VERSION-COMMIT.json`, and name it in the tests.
"""

import inspect
import io
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import pandas as pd
import typer
from typer.testing import CliRunner

import zoomort
from zoomort.cli import app

RUNS = [
    "vertical --example",
    "vertical --example --estimator mean --combine C1+C2 --trend 0.01",
    "vertical --example --composition",
    "eggs --example",
    "eggs --example --method keen --counted",
    "hatching --example",
    "hatching --example --curve",
    "size --example --resamples 19 --edges 0.6,0.95,1.3,1.65,2",
    "size --example --resamples 19",
    "size --example --resamples 19 --method lynch",
    "size --example --resamples 19 --curve",
    "size --example --between haul",
    "injury --example",
    "duration --example --every 5",
    "models --temperature 8",
    "models",
    "plan --surveys 10 --samples 3 --precision 0.2",
    *(f"simulate {name}" for name in ("vertical", "eggs", "hatching", "incubation", "size", "injury")),
    "season --example",
    "season --example --annual --per 56 --duration-error 0.1",
    "season --example --estimator kvile --per all",
    "season --example --abundances --combine C1+C2+C3+C4",
    "eggs --example --per 10",
    "eggs --example --curve",
    "size --example --resamples 19 --per all",
    "simulate season",
    "life-cycle --example",
    "life-cycle --example --abundances",
    "simulate life-cycle",
    "simulate season --years 6 --hauls 1 | season - | regress - --on year --hold season",
    "simulate season --years 6 --hauls 1 | season - --per year | regress - --on year",
    "simulate season --years 6 --hauls 1 | vertical - --by year | regress - --on year",
    "simulate life-cycle --years 6 | life-cycle - | compare - --between month --where month=5..6",
    "simulate life-cycle --years 6 | life-cycle - | regress - --on year",
]
POINT_ESTIMATES = {"mortality", "birth", "growth", "death", "share", "hatched_share", "duration", "statistic"}
POINT_ESTIMATES |= {
    "injury_rate",
    "efficiency",
    "clearance",
    "ingestion",
    "slope",
    "egg_survival",
    "estimate",
    "difference",
}


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def public_values():
    inner = [name for name in [*zoomort.__all__, "plot", "report"] if inspect.ismodule(getattr(zoomort, name))]
    modules = [zoomort, *(getattr(zoomort, name) for name in inner)]
    return {f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__}


def python_names():
    """Each public name, with its parameters if it can be called."""
    found = {}
    for path, value in public_values().items():
        is_class = inspect.isclass(value) and not issubclass(value, Exception)
        found[path] = parameters(value) if inspect.isroutine(value) or (is_class and is_dataclass(value)) else []
        if is_class:
            members = dict(inspect.getmembers(value))
            members |= {each.name: None for each in fields(value)} if is_dataclass(value) else {}
            for key, member in members.items():
                if not key.startswith("_"):
                    found[f"{path}.{key}"] = parameters(member) if inspect.isfunction(member) else []
    return found


def class_homes():
    """Where a pickle looks for each public class."""
    return sorted({f"{x.__module__}:{x.__qualname__}" for x in public_values().values() if inspect.isclass(x)})


def command_options(command=None, path="zoomort"):
    """Each option of each command: its default, and whether it is a switch or can be repeated."""
    command, found = command or typer.main.get_command(app), {}
    for each in command.params:
        for spelling in each.opts:
            found[f"{path} {spelling}"] = [repr(each.default), getattr(each, "is_flag", False), each.multiple]
    for name, below in getattr(command, "commands", {}).items():
        found |= command_options(below, f"{path} {name}")
    return found


def result_of(command):
    printed = None
    for words in map(str.split, command.split("|")):
        if words[:2] == ["size", "--example"]:  # a larger example ships now
            words[1] = str(Path(__file__).with_name("size_example.csv"))
        done = CliRunner().invoke(app, words, printed, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        printed = done.stdout
    table = pd.read_csv(io.StringIO(printed))
    estimates = {name: table[name].fillna(-1).tolist() for name in table.columns if name in POINT_ESTIMATES}
    limits = {name: table[name].fillna(-1).tolist() for name in table.columns if name.endswith(("low", "high"))}
    return {
        "columns": list(table.columns),
        "estimates": {} if words[0] == "simulate" else estimates,
        "limits": limits,
    }


def status_phrases():
    return sorted(zoomort.survey.definitions())


if __name__ == "__main__":
    parts = {
        "release": {"version": zoomort.__version__, "statuses": status_phrases(), "classes": class_homes()},
        "names": python_names(),
        "options": command_options(),
        "results": {run: result_of(run) for run in RUNS},
    }
    sections = (
        f'"{part}": {{\n' + ",\n".join(f"{json.dumps(key)}: {json.dumps(each)}" for key, each in found.items()) + "\n}"
        for part, found in parts.items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
