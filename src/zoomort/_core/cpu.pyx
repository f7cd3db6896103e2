"""The processor check. Built for the baseline only, as it runs before a build is chosen."""

cdef extern from "cpu.h":
    bint zm_has_avx2_and_fma()


def has_avx2_and_fma():
    return zm_has_avx2_and_fma()
