import os

# Tests and the programs that they start each get a core, on which idle BLAS threads would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import gc
import io
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from zoomort import _core
from zoomort.cli import app

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

KERNELS = [path.parent.name for path in Path(_core.__file__).parent.glob("*/__init__.pyi")]
BUILDS = [_core.BUILD] if os.environ.get("ZOOMORT_SIMD") else _core.available_builds()

# Searching imported modules for garbage, again and again, is a twentieth of a run.
gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    gc.freeze()
    seen = Counter()
    for item in items:
        if sweep := item.get_closest_marker("sweep"):
            if seen[item.function] % sweep.kwargs["every"]:
                item.add_marker(pytest.mark.slow)
            seen[item.function] += 1


@pytest.fixture(params=[pytest.param(x, marks=[] if x == _core.BUILD else [pytest.mark.slow]) for x in BUILDS])
def build(request, monkeypatch):
    """Run the test on the build of the kernels in use. With the slow tests, run it on the others too."""
    for kernel in KERNELS:
        monkeypatch.setattr(_core, kernel, _core.load(kernel, request.param))
    return request.param


@pytest.fixture(scope="session")
def field_data():
    folder = os.environ.get("ZOOMORT_FIELD_DATA")
    if not folder:
        pytest.skip("ZOOMORT_FIELD_DATA is not set")
    return Path(folder)


@pytest.fixture(params=["small", "large"])
def either_reader(request, monkeypatch):
    """Run the test as for a small file, and as for a large one, which is split another way."""
    monkeypatch.setattr("zoomort.tables.formats._large.LARGE_BYTES", 0 if request.param == "large" else 10**9)


@pytest.fixture
def write(tmp_path):
    """Write a file for a test to read."""

    def write_file(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def run():
    """Run a command in this process. The result has `.table`, parsed from its CSV, and `.stderr`."""

    def run_command(*arguments, exit_code=0, stdin=None):
        result = CliRunner().invoke(app, [str(argument) for argument in arguments], stdin, catch_exceptions=False)
        assert exit_code in (None, result.exit_code), result.output
        if exit_code == 0 and "," in result.stdout and "--help" not in arguments and arguments[0] != "inspect":
            result.table = pd.read_csv(io.StringIO(result.stdout))
        return result

    return run_command


@pytest.fixture
def refused(run):
    """Run a command that must stop with one message and exit code 2, and return the message."""

    def message(*arguments):
        result = run(*arguments, exit_code=2)
        assert result.stdout == ""
        (line,) = [line for line in result.stderr.splitlines() if not line.startswith("Example")]
        return line

    return message
