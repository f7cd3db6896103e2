"""Time zoomort through pytest-benchmark, in turn with its rivals, and print each ratio beside its target.

pytest benchmarks [--record FILE] [--benchmark-json FILE]
"""

import os

# One thread against one thread: keep the rivals' linear algebra from taking the second core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import importlib
import json
import math
import statistics
import warnings
from functools import partial
from pathlib import Path

import pytest
from measure import perfectly_parallel, seconds
from pytest_benchmark.logger import PytestBenchmarkWarning

LONG_ENOUGH_TO_SHARE = 0.05
FIGURES = []


def pytest_addoption(parser):
    parser.addoption("--record", type=Path, help="Add the figures to this file, and sum up all the runs in it.")


def pytest_configure(config):
    # The project makes warnings errors, which would end a run with nothing to save, or compared with another machine's.
    warnings.simplefilter("default", PytestBenchmarkWarning)
    config.addinivalue_line("filterwarnings", "default::pytest_benchmark.logger.PytestBenchmarkWarning")


@pytest.fixture
def figure(request):
    """Report a number, with the least or the most that it should be, in the summary and in the test's entry."""
    # Asking for `benchmark` in a test that times nothing, such as one of memory, would raise a warning.
    benchmark = request.getfixturevalue("benchmark") if "benchmark" in request.fixturenames else None

    def report(name, value, *, least=None, most=None):
        if benchmark is not None:
            if benchmark.disabled:
                return  # the single round includes Numba's compiling and cold caches
            benchmark.extra_info[name] = float(value)
        FIGURES.append({"name": name, "value": float(value), "least": least, "most": most})

    return report


@pytest.fixture
def take_turns(benchmark):
    """Each function's best seconds, and its answer. They take turns, so that a machine's slow spell falls on all.

    The first function is zoomort's, and is the test's entry in pytest-benchmark. The others run in each round's setup.
    """

    def time(contenders, rounds):
        ours, *others = contenders
        best, answers = dict.fromkeys(contenders, math.inf), {}

        def run(name):
            # One clock for all, so that --benchmark-timer cannot skew a ratio.
            best[name] = min(best[name], seconds(lambda: answers.update({name: contenders[name]()})))

        def setup():
            for name in others:
                answers.pop(name, None)  # freeing the last answer is not part of the time
                run(name)
            answers.pop(ours, None)

        benchmark.pedantic(partial(run, ours), setup=setup, rounds=rounds)
        return best, answers

    return time


@pytest.fixture
def compiled():
    """The rivals that need Numba."""
    pytest.importorskip("numba", reason="Numba is not installed")
    return importlib.import_module("numba_rivals")


@pytest.fixture
def race(take_turns, figure):
    """Time `ours(workers)` against rivals, and return everyone's answers.

    Each rival is a function, how many times as fast zoomort must be, and optionally a factor for its time if it is
    given only a part of the work.
    """

    def time(name, ours, rivals, *, rounds=7, share_of_gain=85):
        contenders = {"zoomort": partial(ours, 1), "two threads": partial(ours, 2)}
        ideal = perfectly_parallel(seconds(contenders["zoomort"]))
        contenders |= {"ideal": partial(ideal, 1), "ideal on two": partial(ideal, 2)}
        best, answers = take_turns(contenders | {rival: entry[0] for rival, entry in rivals.items()}, rounds)
        figure(f"{name}: ms", best["zoomort"] * 1e3)
        for rival, (_, target, *factor) in rivals.items():
            figure(f"{name}: times {rival}", best[rival] * (factor or [1])[0] / best["zoomort"], least=target)
        gain, ideal_gain = best["zoomort"] / best["two threads"], best["ideal"] / best["ideal on two"]
        figure(f"{name}: two threads gain", gain)
        if best["zoomort"] > LONG_ENOUGH_TO_SHARE:
            figure(f"{name}: a parallel job's gain", ideal_gain)
            figure(f"{name}: two threads, % of a parallel job's gain", 100 * gain / ideal_gain, least=share_of_gain)
        return {contender: answer for contender, answer in answers.items() if not contender.startswith("ideal")}

    return time


def pytest_terminal_summary(terminalreporter, config):
    figures = FIGURES
    if record := config.getoption("--record"):
        with record.open("a") as file:
            file.writelines(f"{json.dumps(each)}\n" for each in FIGURES)
        figures = [json.loads(line) for line in record.read_text().splitlines()]
    if figures:
        terminalreporter.section("median (range)")
    for name, last in {each["name"]: each for each in figures}.items():
        values = [each["value"] for each in figures if each["name"] == name]
        low, high, verdict = min(values), max(values), ""
        if last["least"] is not None:
            verdict = f"at least {last['least']}: {'met' if low >= last['least'] else 'MISSED'}"
        if last["most"] is not None:
            verdict = f"at most {last['most']}: {'met' if high <= last['most'] else 'MISSED'}"
        spread = f"({low:.2f} to {high:.2f})" if len(values) > 1 else ""
        terminalreporter.line(f"{name:72} {statistics.median(values):8.2f} {spread:22} {verdict}")
