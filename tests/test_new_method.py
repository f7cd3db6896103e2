"""A method is one folder and one line. The steps are those of CONTRIBUTING.md, on a copy of the package."""

import ast
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import zoomort
from zoomort._catalogue import methods

PACKAGE = Path(zoomort.__file__).parent
SCRIPT = """
import sys, zoomort
from typer.testing import CliRunner
from zoomort.cli import app
for name, command in zip(sys.argv[1::2], sys.argv[2::2]):
    done = CliRunner().invoke(app, command, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    open(name, "w", encoding="utf-8").write(done.stdout)
print(zoomort.analyse("hauls.csv").method, zoomort.survey.toy.__name__)
"""
COMMANDS = {
    "help": "--help",
    "example": "example toy",
    "options": "simulate toy --help",
    "hauls.csv": "simulate toy",
    "inspect": "inspect hauls.csv",
    "rates.csv": "toy hauls.csv --by year --plot rates.svg --report rates.html",
    "trend.csv": "regress rates.csv --on year",
}


def test_a_new_method_is_found_everywhere(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "site" / "zoomort")
    shutil.copytree(Path(__file__).with_name("toy_method"), copy / "_methods" / "toy")
    catalogue = copy / "_catalogue.py"
    catalogue.write_text(catalogue.read_text("utf-8").replace("FOLDERS = (\n", 'FOLDERS = (\n    "toy",\n'), "utf-8")
    words = [sys.executable, "-c", SCRIPT, *(word for pair in COMMANDS.items() for word in pair)]
    environment = os.environ | {"PYTHONPATH": str(copy.parent)}
    done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["toy", "toy"], done.stderr

    def text(name):
        return (tmp_path / name).read_text("utf-8")

    assert re.search(r"toy +Mortality from the first and last stage", text("help"))
    assert text("example").startswith("C1,C5")
    assert "The years sampled." in text("options")
    assert "zoomort toy hauls.csv" in text("inspect")
    assert "Loss of the young" in text("rates.svg")
    for part in ("<h1>Mortality of the young</h1>", "What you can use", "Loss of the young", "to be 10 days apart"):
        assert part in text("rates.html")
    assert set(pd.read_csv(io.StringIO(text("rates.csv")))["method"]) == {"toy"}
    trend = pd.read_csv(io.StringIO(text("trend.csv")))
    assert trend["span"].tolist() == ["C1 to C5"]
    assert trend["estimate"][0] == pytest.approx(0.01, abs=2e-4)


GENERIC = ["cli", "report", "_analysis.py", "plot/_whole.py", "tables/_advice.py", "_methods/_commands"]
GENERIC += ["_methods/_shared/dispatch.py", "_methods/_shared/result.py", "_methods/effects"]
# These are also words for a column, a part of the year, or a command that is no method.
COMMON_WORDS = {"season", "duration", "simulate", "compare", "regress"}


@pytest.mark.parametrize("place", GENERIC)
def test_the_shared_code_names_no_method(place):
    names = {name for x in methods().values() for name in (x.name, x.function_name)} - COMMON_WORDS
    files = [PACKAGE / place] if place.endswith(".py") else list((PACKAGE / place).glob("*.py"))
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    assert nodes
    assert not names & {node.value for node in nodes if isinstance(node, ast.Constant)}


def test_the_types_of_survey_list_its_functions():
    stub = ast.parse((PACKAGE / "survey" / "__init__.pyi").read_text("utf-8"))
    assert sorted(name.asname for line in stub.body for name in line.names) == zoomort.survey.__all__
