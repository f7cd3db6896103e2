# The vector exp and log over arrays, so that they can be tested and timed alone.

from zoomort._core.numerics.lanes cimport LANES, exp, expm1, load, log, log1p, store


def apply(str name, const double[:] x, double[::1] out):
    cdef int function = ("exp", "expm1", "log", "log1p").index(name)
    cdef double[LANES] spare, y
    cdef const double* block
    cdef Py_ssize_t start = 0, size = x.shape[0]
    cdef int lane
    with nogil:
        while start < size:
            block = load(&x[start], x.strides[0], size - start, spare)
            if function == 0:
                for lane in range(LANES):
                    y[lane] = exp(block[lane])
            elif function == 1:
                for lane in range(LANES):
                    y[lane] = expm1(block[lane])
            elif function == 2:
                for lane in range(LANES):
                    y[lane] = log(block[lane])
            else:
                for lane in range(LANES):
                    y[lane] = log1p(block[lane])
            store(y, size - start, &out[start])
            start += LANES
