"""Peak memory and time of a program, run in a process of its own."""

import os
import subprocess
import sys
import time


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
