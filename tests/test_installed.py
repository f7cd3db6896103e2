"""Every command runs its example through the installed script, away from the checkout and with no extra."""

import shutil
import subprocess
import sysconfig
from importlib.resources import files

import pytest

COMMANDS = {
    "vertical --example": "mortality",
    "size --example --resamples 99": "mortality",
    "eggs --example": "birth",
    "hatching --example": "birth",
    "injury --example": "injury_rate",
    "duration --example": "duration",
    "simulate vertical": "true_mortality",
    "plan --surveys 20 --samples 3": "half_width",
    "models": "taxon",
    "example vertical": "adult",
}


@pytest.mark.parametrize(("command", "column"), COMMANDS.items())
@pytest.mark.sweep(every=5)
def test_a_command_runs_its_example(command, column, tmp_path):
    script = shutil.which("zoomort", path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        [script, *command.split()], cwd=tmp_path, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == 0, done.stderr
    header, *rows = done.stdout.splitlines()
    assert column in header.split(",")
    assert rows


@pytest.mark.parametrize("name", ["py.typed", "cython_kernels.pxd"])
def test_the_files_for_embedding_are_installed(name):
    assert files("zoomort").joinpath(name).is_file()
