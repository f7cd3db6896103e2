"""Time zoomort and its rivals in one run, and print each ratio beside its target.

pytest benchmarks [--record FILE]
"""

import os

# One thread against one thread: keep the rivals' linear algebra from taking the second core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import statistics
from functools import partial
from pathlib import Path

import pytest
from measure import best_times, perfectly_parallel

LONG_ENOUGH_TO_SHARE = 0.05
FIGURES = []


def pytest_addoption(parser):
    parser.addoption("--record", type=Path, help="Add the figures to this file, and sum up all the runs in it.")


@pytest.fixture
def figure():
    """Report a number, with the least or the most that it should be."""

    def report(name, value, *, least=None, most=None):
        FIGURES.append({"name": name, "value": float(value), "least": least, "most": most})

    return report


@pytest.fixture
def race(figure):
    """Time `ours(workers)` against rivals, and return everyone's answers.

    Each rival is a function, how many times as fast zoomort must be, and optionally a factor for its time if it is
    given only a part of the work.
    """

    def time(name, ours, rivals, *, rounds=7):
        contenders = {"zoomort": partial(ours, 1), "two threads": partial(ours, 2)}
        ideal = perfectly_parallel(best_times(contenders, 1)[0]["zoomort"])
        contenders |= {"ideal": partial(ideal, 1), "ideal on two": partial(ideal, 2)}
        best, answers = best_times(contenders | {rival: entry[0] for rival, entry in rivals.items()}, rounds)
        figure(f"{name}: ms", best["zoomort"] * 1e3)
        for rival, (_, target, *factor) in rivals.items():
            figure(f"{name}: times {rival}", best[rival] * (factor or [1])[0] / best["zoomort"], least=target)
        gain, ideal_gain = best["zoomort"] / best["two threads"], best["ideal"] / best["ideal on two"]
        figure(f"{name}: two threads gain", gain)
        if best["zoomort"] > LONG_ENOUGH_TO_SHARE:
            figure(f"{name}: a parallel job's gain", ideal_gain)
            figure(f"{name}: two threads, % of a parallel job's gain", 100 * gain / ideal_gain, least=85)
        return {contender: answer for contender, answer in answers.items() if not contender.startswith("ideal")}

    return time


def pytest_terminal_summary(terminalreporter, config):
    figures = FIGURES
    if record := config.getoption("--record"):
        with record.open("a") as file:
            file.writelines(f"{json.dumps(each)}\n" for each in FIGURES)
        figures = [json.loads(line) for line in record.read_text().splitlines()]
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
