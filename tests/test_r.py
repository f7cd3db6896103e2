"""The manual's page on R runs, where R has reticulate."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def test_the_page_runs_and_prints_what_it_says(tmp_path):
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", "library(reticulate)"], capture_output=True).returncode
    ):
        pytest.skip("R with reticulate is not installed")
    code = "".join(
        re.findall(r"```r\n(.*?)```", (Path(__file__).parents[1] / "docs" / "r.md").read_text("utf-8"), re.DOTALL)
    )
    (tmp_path / "page.R").write_text(code + "stopifnot(is.data.frame(rates), length(notes) > 0)\n")
    environment = os.environ | {"RETICULATE_PYTHON": sys.executable, "MPLBACKEND": "agg"}
    done = subprocess.run(["Rscript", "page.R"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"#> (.*)", code)
    assert "<svg" in (tmp_path / "rates.html").read_text("utf-8")
