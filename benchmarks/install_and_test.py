"""Time a source install and the README's tests at an earlier commit and at the last one, side by side.

python benchmarks/install_and_test.py COMMIT [RUNS]
"""

import os
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent


def seconds(folder, *command):
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def environment_with_dependencies(folder):
    """They are installed once and not timed, as that would measure the network."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [each for name, extra in project["optional-dependencies"].items() if name != "bench" for each in extra]
    seconds(CHECKOUT, sys.executable, "-m", "venv", folder)
    python = folder / "bin" / "python"
    wanted = [each for each in project["dependencies"] + extras if not each.startswith("zoomort")]
    seconds(folder, python, "-m", "pip", "install", *wanted)
    return python


def install_and_test(python, commit, clone):
    seconds(CHECKOUT, "git", "clone", "--quiet", CHECKOUT, clone)
    seconds(clone, "git", "checkout", "--quiet", commit)
    installing = seconds(clone, python, "-m", "pip", "install", "--force-reinstall", "--no-deps", ".")
    return installing, seconds(clone, python, "-m", "pytest", "-n", "auto")


def main(commit, runs="1"):
    for name in ("ZOOMORT_FIELD_DATA", "ZOOMORT_BUILDS", "PYTHONDONTWRITEBYTECODE"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory() as work:
        python = environment_with_dependencies(Path(work, "environment"))
        for run in range(int(runs)):
            before, now = (install_and_test(python, x, Path(work, f"{x}-{run}")) for x in (commit, "HEAD"))
            for name, old, new in zip(("install", "tests"), before, now, strict=True):
                print(f"{name}: {new:.0f} s against {old:.0f} s, {new / old:.0%}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
