# What is believed of the parameters before the counts are seen, as the entries of a precision matrix.

cdef enum:
    RECRUITMENT, BETWEEN_STAGES, IN_TIME, BY_STAGE_AND_TIME, N_SPREADS
    LEVELS = N_SPREADS

cdef double KNOT_TO_KNOT = 0.5, STAGE_TO_STAGE = 0.6  # correlations
cdef double VAGUE = 10  # an SD of a logarithm, or of the deaths in a stage
cdef double VAGUER_RECRUITMENT = 10  # times that variance, as it may be far from the usual abundance
cdef double SURER_ADULTS = 4  # times that precision, for the first adults, who are among the abundances
cdef double TIED = 1e5  # times the precision of a year's rate, to make two parameters one
cdef double YEAR = 365.25, YEAR_STARTS = 45  # days before the first visit

cdef struct Entry:
    int row, column  # row >= column
    double value

cdef struct Entries:
    Index n
    Entry* at

ctypedef double[MOST_CLASSES][MOST_CLASSES] Square


cdef inline void put_entry(Entries* q, Index row, Index column, double value) noexcept nogil:
    q.at[q.n].row, q.at[q.n].column, q.at[q.n].value = row, column, value
    q.n += 1


cdef void new_entries(Entries* q, const Design* d, const Series* x, Arena* arena) noexcept nogil:
    cdef Index n_knots = d.n_intervals + d.n_segments, k = x.n_classes + 2
    q.at = <Entry*>zeroed(arena, 7 * d.n + 4 * (n_knots + 1) * k * k, sizeof(Entry))


cdef Index put_bends(Entries* q, const Design* d, double weight) noexcept nogil:
    """Second differences of log recruitment. Returns their number."""
    cdef Index segment, k, before, own, following, rank = 0
    cdef const Segment* s
    for segment in range(d.n_segments):
        s = d.segments + segment
        for k in range(1 - s.n_before, 2 * s.n_knots - 1):
            before, own, following = of_recruitment(d, s, k - 1), of_recruitment(d, s, k), of_recruitment(d, s, k + 1)
            put_entry(q, before, before, weight)
            put_entry(q, own, before, -2 * weight)
            put_entry(q, own, own, 4 * weight)
            put_entry(q, following, before, weight)
            put_entry(q, following, own, -2 * weight)
            put_entry(q, following, following, weight)
            rank += 1
    return rank


cdef Index put_steps(Entries* q, const Design* d, const Series* x, double weight) noexcept nogil:
    """From each class's mean rate to the next one's."""
    cdef Index k
    cdef double own
    for k in range(x.n_classes - 1):
        own = d.repeats * weight / (x.looseness[k] * x.looseness[k])
        put_entry(q, d.n + k, d.n + k, own)
        put_entry(q, d.n + k + 1, d.n + k, -own)
        put_entry(q, d.n + k + 1, d.n + k + 1, own)
    return x.n_classes - 1


cdef void put_departures(Entries* q, const Design* d, Index n, const Square p) noexcept nogil:
    """Of the rates from their class's mean and their year's own: autoregressive in time, with the precision `p`."""
    cdef Index segment, knot, k, other, own, year
    cdef const Segment* s
    cdef double[MOST_CLASSES] sums
    cdef double scale = 1 / (1 - KNOT_TO_KNOT * KNOT_TO_KNOT), beside = -KNOT_TO_KNOT * scale
    cdef double diagonal, row_sum, total = 0, everywhere = 0
    for k in range(n):
        sums[k] = 0
        for other in range(n):
            sums[k] += p[k][other]
        total += sums[k]
    for segment in range(d.n_segments):
        s = d.segments + segment
        for knot in range(s.n_knots):
            diagonal = scale if knot == 0 or knot == s.n_knots - 1 else 2 * scale - 1
            row_sum = diagonal + beside * ((knot > 0) + (knot < s.n_knots - 1))
            own, year, everywhere = of_rate(d, s, knot, 0), s.start + (knot + 1) * d.block - 1, everywhere + row_sum
            for k in range(n):
                for other in range(n):
                    put_entry(q, d.n + other, own + k, -row_sum * p[k][other])
                    if other <= k:
                        put_entry(q, own + k, own + other, diagonal * p[k][other])
                    if knot:
                        put_entry(q, own + k, own - d.block + other, beside * p[k][other])
                if d.by_year:
                    put_entry(q, year, own + k, -diagonal * sums[k])
                    put_entry(q, d.n + k, year, row_sum * sums[k])
                    if knot:
                        put_entry(q, year, own - d.block + k, -beside * sums[k])
                        put_entry(q, own + k, year - d.block, -beside * sums[k])
            if d.by_year:
                put_entry(q, year, year, diagonal * total)
                if knot:
                    put_entry(q, year, year - d.block, beside * total)
    for k in range(n):
        for other in range(k + 1):
            put_entry(q, d.n + k, d.n + other, everywhere * p[k][other])


cdef void put_fixed(Entries* q, const Design* d, const Series* x, double level_error) noexcept nogil:
    """The levels; and vague beliefs, which settle what the counts leave open and barely shrink a year to the rest."""
    cdef Index segment, k, knot, own, before = -1
    cdef const Segment* s
    cdef double vague = 1 / (VAGUE * VAGUE), per_stage = x.usual_days * x.usual_days, year, last_year = -1
    for k in range(x.n_classes):
        put_entry(q, d.n + k, d.n + k, vague * per_stage)
    for k in range(x.n_columns):
        put_entry(q, d.n + x.n_classes + k, d.n + x.n_classes + k, d.repeats / (level_error * level_error))
    for segment in range(d.n_segments):
        s = d.segments + segment
        for k in range(-s.n_before, 2 * s.n_knots):
            put_entry(q, of_recruitment(d, s, k), of_recruitment(d, s, k), vague / VAGUER_RECRUITMENT)
        if x.n_juveniles < x.n_classes:
            put_entry(q, of_rate(d, s, 0, x.n_classes), of_rate(d, s, 0, x.n_classes), SURER_ADULTS * vague)
        for knot in range(s.n_knots if d.by_year else 0):
            own = s.start + (knot + 1) * d.block - 1
            year = floor((s.begins + knot * x.spacing - x.day[0] + YEAR_STARTS) / YEAR)
            if year != last_year:
                put_entry(q, own, own, per_stage)
            else:  # one value, repeated so that it stays within the band
                put_entry(q, before, before, TIED * per_stage)
                put_entry(q, own, before, -TIED * per_stage)
                put_entry(q, own, own, TIED * per_stage)
            before, last_year = own, year


cdef void covariance_of_stages(Square out, Index n, double in_time, double by_stage) noexcept nogil:
    cdef Index k, other
    cdef double correlation
    for k in range(n):
        correlation = 1
        for other in range(k, n):
            out[k][other] = out[other][k] = in_time + by_stage * correlation
            correlation *= STAGE_TO_STAGE


cdef void invert_small(Square a, Index n) noexcept nogil:
    """In place, by Gauss and Jordan. It is positive definite."""
    cdef Index k, row, column
    cdef double pivot, factor
    for k in range(n):
        pivot, a[k][k] = 1 / a[k][k], 1
        for column in range(n):
            a[k][column] *= pivot
        for row in range(n):
            if row != k:
                factor, a[row][k] = a[row][k], 0
                for column in range(n):
                    a[row][column] -= factor * a[k][column]


cdef double multiply_small(Square out, const Square a, const Square b, Index n) noexcept nogil:
    """For a symmetric `b`. Returns the trace."""
    cdef Index row, column
    cdef double trace = 0
    for row in range(n):
        for column in range(n):
            out[row][column] = dot(a[row], b[column], n)
        trace += out[row][row]
    return trace


cdef void put_prior(Entries* q, const Design* d, const Series* x, const double* variance) noexcept nogil:
    cdef Square p
    covariance_of_stages(p, x.n_classes, variance[IN_TIME], variance[BY_STAGE_AND_TIME])
    invert_small(p, x.n_classes)
    q.n = 0
    put_bends(q, d, 1 / variance[RECRUITMENT])
    put_steps(q, d, x, 1 / variance[BETWEEN_STAGES])
    put_departures(q, d, x.n_classes, p)
    put_fixed(q, d, x, sqrt(variance[LEVELS]))


cdef double put_part(Entries* q, const Design* d, const Series* x, const double* variance, int part) noexcept nogil:
    """How the precision falls with the log of one variance. Returns the number of parameters that it governs."""
    cdef Square p, own, product
    cdef double rank
    q.n = 0
    if part == RECRUITMENT:
        return put_bends(q, d, 1 / variance[part])
    if part == BETWEEN_STAGES:
        return put_steps(q, d, x, 1 / variance[part])
    covariance_of_stages(p, x.n_classes, variance[IN_TIME], variance[BY_STAGE_AND_TIME])
    invert_small(p, x.n_classes)
    covariance_of_stages(own, x.n_classes, variance[part] * (part == IN_TIME), variance[part] * (part != IN_TIME))
    rank = multiply_small(product, p, own, x.n_classes) * (d.n_intervals + d.n_segments)
    multiply_small(own, product, p, x.n_classes)
    put_departures(q, d, x.n_classes, own)
    return rank


cdef double quadratic(const Entries* q, const double* theta) noexcept nogil:
    cdef Index k
    cdef double total = 0
    for k in range(q.n):
        total += (2 - (q.at[k].row == q.at[k].column)) * q.at[k].value * theta[q.at[k].row] * theta[q.at[k].column]
    return total


cdef double trace_with(const Entries* q, const Inverse* z, const Banded* a) noexcept nogil:
    cdef Index k
    cdef double total = 0
    cdef Entry own
    for k in range(q.n):
        own = q.at[k]
        total += (2 - (own.row == own.column)) * own.value * inverse_entry(z, a, own.row, own.column)
    return total


cdef void add_entries(const Entries* q, Banded* a, const double* theta, double* gradient) noexcept nogil:
    """To a matrix, and the slope of the log of the prior to a gradient."""
    cdef Index k
    cdef Entry own
    for k in range(q.n):
        own = q.at[k]
        entry(a, own.row, own.column)[0] += own.value
        gradient[own.row] -= own.value * theta[own.column]
        if own.row != own.column:
            gradient[own.column] -= own.value * theta[own.row]
