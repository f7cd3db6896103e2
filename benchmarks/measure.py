"""Times of functions, and the time and peak memory of a program."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np


def best_times(contenders, rounds):
    """Each function's best seconds, and its answer. They take turns, so that a machine's slow spell falls on all."""
    best, answers = dict.fromkeys(contenders, np.inf), {}
    for _ in range(rounds):
        for name, function in contenders.items():
            answers.pop(name, None)
            start = time.perf_counter()
            answers[name] = function()
            best[name] = min(best[name], time.perf_counter() - start)
    return best, answers


def perfectly_parallel(seconds):
    """A job of about this length, or a second, in small pieces that share nothing and do not hold the GIL."""
    matrix = np.ones((320, 320))
    pieces = range(max(2, round(min(seconds, 1) / best_times({0: lambda: matrix @ matrix}, 3)[0][0])))

    def job(workers):
        def take_pieces(_):
            own, product = matrix.copy(), np.empty_like(matrix)
            for _ in left:
                np.matmul(own, own, out=product)

        left = iter(pieces)
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(take_pieces, range(workers)))

    return job


def run_python(*arguments):
    """Seconds, and peak resident memory in MiB (Linux)."""
    # A child inherits its parent's peak, so a small process stands between this large one and the program.
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    command = [sys.executable, "-S", "-c", launcher, sys.executable, *map(os.fspath, arguments)]
    kibibytes = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return time.perf_counter() - start, int(kibibytes) / 1024
