"""Time zoomort and its rivals in one run, and print each ratio beside its target.

pytest benchmarks
"""

import os

# One thread against one thread: keep the rivals' linear algebra from taking the second core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest

BEST = {}  # (race, contender): seconds
TARGETS = {}  # (race, contender): least ratio
FIGURES = []


@pytest.fixture
def race(benchmark):
    """Time one contender by its best round. A rival's `target` is how many times as fast zoomort must be."""

    def time(name, contender, function, *, target=None, rounds=15, scale=1):
        benchmark.group = name
        result = benchmark.pedantic(function, rounds=rounds, warmup_rounds=1)
        BEST[name, contender] = benchmark.stats.stats.min * scale
        if contender != "zoomort":
            TARGETS[name, contender] = target
        return result

    return time


@pytest.fixture
def figure():
    """Report a measurement that is not a race."""
    return FIGURES.append


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("ratios")
    for (name, contender), target in TARGETS.items():
        ours, theirs = BEST.get((name, "zoomort")), BEST[name, contender]
        if ours is None:
            continue
        ratio = ours / theirs if contender == "two threads" else theirs / ours
        verdict = "" if target is None else f"target {target}x: {'met' if ratio >= target else 'MISSED'}"
        terminalreporter.line(
            f"{name:30} zoomort {ours * 1e3:8.1f} ms  {contender:14} {theirs * 1e3:9.1f} ms {ratio:7.2f}x  {verdict}"
        )
    for line in FIGURES:
        terminalreporter.line(line)
