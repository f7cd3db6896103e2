import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from zoomort import _core

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

KERNELS = [path.stem for path in Path(_core.__file__).parent.glob("*.pyi") if path.stem != "cpu"]


@pytest.fixture(params=["baseline", "avx2"])
def build(request, monkeypatch):
    """Run the test once on each build of the kernels."""
    if request.param not in _core.available_builds():
        pytest.skip(f"this machine cannot run the {request.param} build")
    for kernel in KERNELS:
        monkeypatch.setattr(_core, kernel, _core.load(kernel, request.param))
    return request.param


@pytest.fixture(scope="session")
def field_data():
    folder = os.environ.get("ZOOMORT_FIELD_DATA")
    if not folder:
        pytest.skip("ZOOMORT_FIELD_DATA is not set")
    return Path(folder)
