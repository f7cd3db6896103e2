import multiprocessing
import pickle
import shutil
import subprocess
import sys
import sysconfig
import warnings
from concurrent.futures import ThreadPoolExecutor
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import zoomort
from zoomort import development, eggs, simulate, survey, vertical

OUTSIDE = """
from zoomort cimport cython_kernels as kernels

def mortality(double ratio, double a, double b, double trend, double cv):
    with nogil:
        ratio = kernels.vertical_mortality(ratio, a, b, trend, cv)
    return ratio

def stage_ratio(double m, double a, double b, double trend, double cv):
    return kernels.vertical_stage_ratio(m, a, b, trend, cv)

def rates(double initial, double final, double eggs, double interval, double days, name):
    formulas = dict(paloheimo=kernels.PALOHEIMO, edmondson=kernels.EDMONDSON)
    formulas |= dict(caswell=kernels.CASWELL, keen=kernels.KEEN)
    return kernels.egg_rates(initial, final, eggs, interval, days, formulas[name])

def rate(name, double temperature, double x, double y, double z):
    if name == "Belehradek":
        return kernels.belehradek_rate(temperature, x, y, z)
    return kernels.bottrell_rate(temperature, x, y, z) if name == "Bottrell" else kernels.q10_rate(temperature, x, y, z)

def develop(list times, list rates, double start, double end, double max_gap):
    cdef double[400] at, pace
    cdef Py_ssize_t k, n = len(times)
    for k in range(n):
        at[k], pace[k] = times[k], rates[k]
    return (
        kernels.development_progress(at, pace, n, start, end, max_gap),
        kernels.development_days_after(at, pace, n, start, max_gap),
        kernels.development_days_before(at, pace, n, end, max_gap),
    )
"""


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    """A module of someone else's, compiled against the installed package with no include path of its own."""
    folder = tmp_path_factory.mktemp("outside")
    (folder / "outside.pyx").write_text(OUTSIDE)
    (folder / "setup.py").write_text(
        "import Cython.Build, setuptools\nsetuptools.setup(ext_modules=Cython.Build.cythonize('outside.pyx'))"
    )
    done = subprocess.run([sys.executable, "setup.py", "build_ext", "--inplace"], cwd=folder, capture_output=True)
    compiler = (sysconfig.get_config_var("CC") or "cl").split()[0]
    if done.returncode and (folder / "outside.c").exists() and not shutil.which(compiler):
        pytest.skip("needs the C compiler that Python was built with")
    assert done.returncode == 0, done.stderr
    (built,) = [*folder.glob("outside*.so"), *folder.glob("outside*.pyd")]
    spec = spec_from_file_location("outside", built)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_an_outside_module_solves_stage_ratios(outside):
    rng = np.random.default_rng(0)
    for _ in range(500):
        m, a, b = rng.uniform(0.01, 0.5), rng.uniform(1, 12), rng.choice([rng.uniform(1, 12), np.inf])
        m *= 1 if b == np.inf else rng.choice([1, -1])
        ratio = np.expm1(m * a) / -np.expm1(-m * b)
        assert outside.mortality(ratio, a, b, 0.02, 0) == pytest.approx(m - 0.02, abs=1e-13)
        assert outside.stage_ratio(m - 0.02, a, b, 0.02, 0) == pytest.approx(ratio, rel=1e-13)
    assert outside.mortality(2, 3, 4, 0, 0.3) == pytest.approx(vertical.mortality(2, 3, 4, duration_cv=0.3), rel=1e-13)


@pytest.mark.parametrize("method", ["paloheimo", "edmondson", "caswell", "keen"])
def test_an_outside_module_finds_egg_rates(outside, method):
    wanted = eggs.rates(100, 130, 45, 3, 2.5, method=method)
    assert outside.rates(100, 130, 45, 3, 2.5, method) == pytest.approx(
        {"birth": wanted.birth, "growth": wanted.growth, "death": wanted.death}, rel=1e-13
    )


@pytest.mark.parametrize(
    ("name", "terms"),
    [("Belehradek", (691, 10.6, -2.05)), ("Bottrell", (3.3956, 0.2193, -0.3414)), ("Q10", (4, 15, 2.5))],
)
def test_an_outside_module_finds_rates_of_development(outside, name, terms):
    temperatures = [*np.linspace(-15, 40, 111), -10.6, 98, 99, 283, np.nan]
    found = [outside.rate(name, temperature, *terms) for temperature in temperatures]
    np.testing.assert_allclose(found, 1 / getattr(development, name)(*terms)(temperatures), rtol=1e-13)


def test_an_outside_module_integrates_a_ramp(outside):
    """With a rate of t / 40, the progress from s to t is (t² - s²) / 80."""
    times = [1, 2.5, 7, 8, 20]
    found = outside.develop(times, [time / 40 for time in times], 3, 15, np.inf)
    assert found == pytest.approx((216 / 80, 89**0.5 - 3, 15 - 145**0.5), rel=1e-14)
    assert outside.develop([0, 1, 2, 3], [1 / 3] * 4, 0, 3, 1) == pytest.approx((1, 3, 3), rel=1e-14)


@given(st.integers(0, 2**32), st.integers(2, 400))
def test_an_outside_module_agrees_with_the_arrays_on_records_with_gaps_and_ice(outside, seed, n):
    rng, model = np.random.default_rng(seed), development.DAPHNIA["egg"]
    times = np.cumsum(rng.choice([0.3, 1, 6], n, p=[0.6, 0.38, 0.02]) * rng.uniform(0.5, 1, n))
    warmth = np.where(rng.random(n) < 0.02, -1, rng.uniform(12, 25, n))
    starts = np.concatenate([rng.uniform(times[0] - 1, times[-1] + 1, 20), times[[0, -1]], rng.choice(times, 10)])
    ends = np.concatenate([starts[:20] + rng.uniform(0, 5, 20), np.maximum(starts[20:], rng.choice(times, 12))])
    starts, ends = starts[starts < ends], ends[starts < ends]
    record = {"model": model, "times": times, "temperatures": warmth, "max_gap": 2}
    wanted = [
        development.progress(**record, start=starts, end=ends),
        development.duration(**record, start=starts),
        development.duration(**record, end=ends),
    ]
    found = [outside.develop([*times], [*1 / model(warmth)], *span, 2) for span in zip(starts, ends, strict=True)]
    np.testing.assert_allclose(np.transpose(found), wanted, rtol=1e-10, atol=1e-12)


def test_impossible_arguments_give_nan(outside):
    for times, rates, start, end, max_gap in [
        ([], [], 0, 1, 5),
        ([0], [1], 0, 0, 5),
        ([0, 1, 1, 9], [0.2] * 4, 0, 2, 50),
        ([0, 4, 3, 9], [0.1] * 4, 0, 9, 50),
        ([0, np.nan, 9], [0.2] * 3, 0, 9, 50),
        ([0, 9], [0.2, -0.1], 0, 9, 50),
        ([0, 9], [0.2, 0.2], np.nan, np.nan, 50),
        ([0, 9], [0.2, 0.2], 0, 9, np.nan),
        ([0, 9], [0.2, 0.2], 8, 1, 50),
    ]:
        assert np.isnan(outside.develop(times, rates, start, end, max_gap)).all()
    for arguments in [("Belehradek", 5, -691, 10, -2), ("Q10", 5, 4, 15, 0), ("Q10", 5, 0, 15, 2)]:
        assert np.isnan(outside.rate(*arguments))
    for arguments in [(-1, 3, 4, 0, 0), (2, 0, 4, 0, 0), (2, 3, -4, 0, 0), (2, 3, 4, 0, 2), (2, np.nan, 4, 0, 0)]:
        assert np.isnan(outside.mortality(*arguments))
    for arguments in [(-100, -130, -45, 3, 2.5), (100, 130, 45, 0, 2.5), (100, 130, 45, 3, -1), (0, 1, 1, 3, 2)]:
        assert np.isnan(outside.rates(*arguments, "paloheimo")["birth"])


def all_methods(seed):
    options = {"n_resamples": 199, "rng": seed, "workers": 2}
    made = {name: getattr(simulate, name)(rng=seed) for name in ("eggs", "hatching", "size", "injury")}
    made["vertical"] = pd.read_csv(Path(zoomort.__file__).with_name("_methods") / "vertical" / "vertical.csv")
    return [getattr(survey, name)(table, **options) for name, table in made.items()]


def assert_same(found, wanted):
    for one, other in zip(found, wanted, strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)
        assert one.attrs == other.attrs


def test_calls_from_many_threads_match_calls_in_turn_and_print_nothing(capfd):
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(all_methods, [0, 1, 2] * 2))
    for seed in range(3):
        for found in together[seed::3]:
            assert_same(found, all_methods(seed))
    assert capfd.readouterr() == ("", "")


def solve_many():
    return vertical.mortality(np.linspace(0.1, 9, 300_000), 3, 4, workers=2).sum()


def solve_into(queue):
    queue.put(solve_many())


@pytest.mark.skipif(sys.platform != "linux", reason="fork is the rule on Linux alone")
def test_threads_work_after_a_fork():
    before, context = solve_many(), multiprocessing.get_context("fork")
    queue = context.Queue()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # other libraries' idle threads
        context.Process(target=solve_into, args=(queue,), daemon=True).start()
    assert queue.get(timeout=60) == before


def test_results_and_models_pickle():
    tables = all_methods(0)
    assert_same(pickle.loads(pickle.dumps(tables)), tables)
    for result in (
        vertical.estimate([[30, 20], [25, 21], [33, 15]], [3, 4], rng=0),
        eggs.rates([100, 90], 130, 45, 3, 2.5),
        zoomort.injury.predation([100, 50], [2, 4], 3, 1),
        development.published("calanus-finmarchicus"),
        zoomort.growth.VonBertalanffy(2.8, 0.06),
    ):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
