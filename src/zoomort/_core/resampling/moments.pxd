# The mean and spread of one output's replicates.

from libc.math cimport INFINITY, NAN, fabs

from zoomort._core.numerics.lanes cimport LANES, total

cdef enum:
    SPAN = 262144  # replicates that are summed on their own, so that threads can share the work and get the same bits

cdef struct Deviations:
    double summed, squared

cdef struct Moments:
    double count, mean, squares


cdef inline Py_ssize_t batches(Py_ssize_t count) noexcept nogil:
    return (count + LANES - 1) // LANES


cdef inline Deviations deviations(double* values, Py_ssize_t n, double centre) noexcept nogil:
    """The last batch is padded with `centre`."""
    cdef double[LANES] sums, squares
    cdef double deviation
    cdef Py_ssize_t batch, position
    cdef int lane
    for position in range(n, batches(n) * LANES):
        values[position] = centre
    for lane in range(LANES):
        sums[lane] = values[lane] - centre
        squares[lane] = sums[lane] * sums[lane]
    for batch in range(1, batches(n)):
        for lane in range(LANES):
            deviation = values[batch * LANES + lane] - centre
            sums[lane] += deviation
            squares[lane] += deviation * deviation
    return Deviations(total(sums), total(squares))


cdef inline Py_ssize_t spans(Py_ssize_t n) noexcept nogil:
    return (n + SPAN - 1) // SPAN


cdef inline Deviations of_span(double* values, Py_ssize_t n, double centre, Py_ssize_t span) noexcept nogil:
    return deviations(values + span * SPAN, min(n - span * SPAN, <Py_ssize_t>SPAN), centre)


cdef inline Deviations of_spans(double* values, Py_ssize_t n, double centre, const Deviations* known) noexcept nogil:
    cdef Deviations own, whole = Deviations(0, 0)
    cdef Py_ssize_t span
    for span in range(spans(n)):
        own = known[span] if known else of_span(values, n, centre, span)
        whole = Deviations(whole.summed + own.summed, whole.squared + own.squared)
    return whole


cdef inline double centre_of(double estimate) noexcept nogil:
    return estimate if fabs(estimate) < INFINITY else 0


cdef inline Moments moments(
    double* values, Py_ssize_t n, double centre, const Deviations* known, double* spare
) noexcept nogil:
    """Count, mean and sum of squares about the mean of the finite values. Infinities become NaN.

    `known` is NULL, or has the deviations of each span.
    """
    cdef Deviations found = of_spans(values, n, centre, known)
    cdef Py_ssize_t position, count = n
    if not found.squared < INFINITY:
        for position in range(n):
            values[position] = values[position] if fabs(values[position]) < INFINITY else NAN
            spare[position] = values[position] if values[position] == values[position] else centre
            count -= values[position] != values[position]
        found = of_spans(spare, n, centre, NULL)
    return Moments(count, centre + found.summed / count, max(0.0, found.squared - found.summed * found.summed / count))
