"""The processor check. Built for the baseline only, as it runs before a build is chosen."""

cdef extern from "cpu.h":
    int zm_cpu_level()


def runnable_builds():
    return ["baseline", "avx2", "avx512"][: 1 + zm_cpu_level()]
