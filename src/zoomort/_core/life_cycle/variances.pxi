# Estimate the variances of the prior and of the counts, from the fit in hand.

cdef void set_quanta(Fit* f, const Series* x) noexcept nogil:
    cdef Index visit
    for visit in range(x.n_visits):
        f.quantum[visit] = (f.noise[COUNTING] + f.noise[SPLITTING] * total_of(f, x, visit)) / x.effort[visit]


cdef inline double total_of(const Fit* f, const Series* x, Index visit) noexcept nogil:
    cdef Index row
    cdef double total = 0
    for row in range(visit * x.n_columns, visit * x.n_columns + x.n_classes):
        total += f.seen[row] if f.seen[row] > 0 else 0
    return total


cdef inline double moved(double* value, double ratio, double least, double most) noexcept nogil:
    """Returns the size of the change."""
    cdef double before = value[0]
    if ratio == ratio:
        value[0] = min(max(before * min(max(ratio, 1 / MOST_FACTOR), MOST_FACTOR), least), most)
    return fabs(log(value[0] / before))


cdef double update_spreads(Fit* f, const Series* x, double* used) noexcept nogil:
    """Fellner and Schall's update. `used` gets the degrees of freedom that each part takes from the data."""
    cdef double[N_SPREADS] squares
    cdef double least, change = 0
    cdef int part
    for part in range(N_SPREADS):
        used[part] = put_part(&f.prior, &f.design, x, f.variance, part)
        used[part] = max(used[part] - trace_with(&f.prior, &f.inverse, &f.matrix), 1e-6)
        squares[part] = quadratic(&f.prior, f.theta) / (f.design.repeats if part == BETWEEN_STAGES else 1)
    for part in range(N_SPREADS):
        least = f.least[part]
        change = max(change, moved(&f.variance[part], squares[part] / used[part], least, SPREAD_RANGE * least))
    return change


cdef double update_catches(Fit* f, const Series* x, const double* used, double* freedom) noexcept nogil:
    """The variance of the usual catch, and that of each odd one. `freedom` gets what the catches take from the data."""
    cdef Index visit, row
    cdef double weight, left, oddness, variance, change, squares = 0
    freedom[0] = 0
    for visit in range(x.n_visits):
        weight = 0
        for row in range(visit * x.n_columns, (visit + 1) * x.n_columns):
            weight += f.weight[row]
        if f.catch_variance[visit] <= f.noise[SHARED]:
            freedom[0] += weight / (weight + catch_weight(f, visit))
            squares += f.catch[visit] * f.catch[visit]
    left = freedom[0] - RECRUITMENT_FROM_CATCHES * used[RECRUITMENT] - FREE_OF_THE_BENDS
    variance = squares / max(left, LEAST_LEFT_TO_CATCHES * freedom[0])
    change = moved(&f.noise[SHARED], variance / f.noise[SHARED], LEAST_NOISE, MOST_NOISE)
    for visit in range(x.n_visits):
        oddness = f.catch[visit] * f.catch[visit] / (ODD_CATCH * f.noise[SHARED])
        variance = f.noise[SHARED] * min(max(oddness * oddness, 1.0), MOST_ODDNESS)
        change = max(change, ODDNESS_IN_CHANGE * fabs(log(variance / f.catch_variance[visit])))
        f.catch_variance[visit] = variance
    return change


cdef double update_counts(Fit* f, const Series* x, double share_left) noexcept nogil:
    """Each part of their variance is scaled until the squared residuals, where it matters, are as large as it says.

    `share_left` is that of the freedom in the stages' ratios which the fit leaves to the residuals.
    """
    cdef double[3] terms, observed, expected
    cdef Index visit, row, n = x.n_columns
    cdef double visit_weight, animals, precision, squared, say, left
    cdef double least_counting = (1 / COUNTING_RANGE) * f.smallest
    cdef int part
    for part in range(3):
        observed[part] = expected[part] = 0
    for visit in range(x.n_visits):
        visit_weight, animals = catch_weight(f, visit), total_of(f, x, visit)
        for row in range(visit * n, (visit + 1) * n):
            visit_weight += f.weight[row]
        for row in range(visit * n, (visit + 1) * n):
            if f.weight[row] > 0:
                terms[OWN] = x.unevenness[visit]
                terms[COUNTING] = 1 / (f.fitted[row] * x.effort[visit])
                terms[SPLITTING] = animals * terms[COUNTING]
                precision = 1 / dot(terms, f.noise, 3)
                squared = min((f.seen[row] / f.fitted[row] - 1) ** 2 * precision, OUTLIER)
                say = precision * min(1.0, precision / MOST_USEFUL_VARIANCE)
                left = share_left * (1 - f.weight[row] / visit_weight)
                for part in range(3):
                    observed[part] += terms[part] * say * squared
                    expected[part] += terms[part] * say * left
    moved(&f.noise[COUNTING], observed[COUNTING] / expected[COUNTING], least_counting, COUNTING_RANGE * f.smallest)
    moved(&f.noise[SPLITTING], observed[SPLITTING] / expected[SPLITTING], LEAST_SPLITTING, MOST_SPLITTING)
    return moved(&f.noise[OWN], observed[OWN] / expected[OWN], LEAST_NOISE, MOST_NOISE)


cdef double update_clustering(Fit* f, const Series* x) noexcept nogil:
    """How many times as much the sums of the clusters' scores vary as they would if the visits were independent."""
    cdef Index row, n = x.n_columns
    cdef double together, alone = 0
    memset(f.by_cluster, 0, x.n_visits * n * sizeof(double))
    for row in range(x.n_visits * n):
        f.by_cluster[x.cluster[row // n] * n + row % n] += f.score[row]
        alone += f.score[row] * f.score[row]
    together = dot(f.by_cluster, f.by_cluster, x.n_visits * n)
    return moved(&f.noise[CLUSTERING], together / alone / f.noise[CLUSTERING], 1, x.n_visits)


cdef double update_noise(Fit* f, const Series* x, const double* used) noexcept nogil:
    """Returns the largest change in the log of a variance that the rates depend on."""
    cdef double in_catches, in_rates, n_seen = 0, change = update_catches(f, x, used, &in_catches)
    cdef Index row, _round
    for row in range(x.n_visits * x.n_columns):
        n_seen += f.weight[row] > 0
    in_rates = x.n_classes + used[IN_TIME] + used[BY_STAGE_AND_TIME]
    in_rates += (1 - RECRUITMENT_FROM_CATCHES) * used[RECRUITMENT]
    f.freedom = max(n_seen - in_catches - in_rates, 1.0)
    for _round in range(ROUNDS_OF_NOISE):
        change = max(change, update_counts(f, x, f.freedom / max(n_seen - in_catches, 1.0)))
    set_quanta(f, x)
    return max(change, update_clustering(f, x)) if x.cluster[0] >= 0 else change
