# Gauss and Newton's steps on the penalised quasi-likelihood, with the variances updated between them.

cdef bint start(Fit* f, const Series* x, const double* spreads, Arena* arena) noexcept nogil:
    """`spreads` has the least SD of each part of the prior, those of rates times a stage's days; then the levels'."""
    cdef Design* d = &f.design
    cdef Index k, stage, knot, n_seen = 0, n_values = x.n_visits * x.n_columns
    if not new_design(d, x, 1, arena):
        return False
    new_banded(&f.matrix, d.n, d.width, d.n_edge, d.profile, arena)
    new_inverse(&f.inverse, &f.matrix, arena)
    new_entries(&f.prior, d, x, arena)
    f.row_stride, f.n_levels = f.matrix.stride + f.matrix.edge_stride, x.n_columns
    f.theta, f.means = doubles(arena, 3 * (d.n + d.n_edge)), doubles(arena, 6 * d.n_rows)
    f.catch, f.rows = doubles(arena, 3 * x.n_visits), doubles(arena, 2 * ROWS_AT_ONCE * f.row_stride)
    if arena.failed:
        return False
    f.step, f.trial, f.quantum = f.theta + d.n + d.n_edge, f.theta + 2 * (d.n + d.n_edge), f.catch + x.n_visits
    f.seen, f.fitted, f.weight = f.means + d.n_rows, f.means + 2 * d.n_rows, f.means + 3 * d.n_rows
    f.score, f.by_cluster = f.means + 4 * d.n_rows, f.means + 5 * d.n_rows
    f.scale, f.smallest = 0, INFINITY
    for k in range(n_values):
        if x.seen[k] > 0:
            f.scale, n_seen = f.scale + log(x.seen[k]), n_seen + 1
            f.smallest = min(f.smallest, x.seen[k] * x.effort[k // x.n_columns])
    f.scale = exp(f.scale / n_seen)
    f.smallest /= f.scale
    for k in range(n_values):
        f.seen[k] = x.seen[k] / f.scale
    for k in range(N_SPREADS):
        f.variance[k] = f.least[k] = (spreads[k] / (1 if k == RECRUITMENT else x.usual_days)) ** 2
    f.variance[RECRUITMENT] *= FIRST_BENDS
    if d.by_year:
        f.variance[IN_TIME] = f.least[IN_TIME] = FLOOR_OVER_YEARS * f.least[IN_TIME]
    f.variance[LEVELS] = max(spreads[LEVELS], LEAST_STAGE_ERROR) ** 2
    f.noise[OWN], f.noise[COUNTING], f.noise[SPLITTING] = FIRST_OWN, min(f.smallest, FIRST_COUNTING), FIRST_SPLITTING
    f.noise[SHARED], f.noise[CLUSTERING] = FIRST_SHARED, 1
    f.catch_variance = f.catch + 2 * x.n_visits
    for k in range(x.n_visits):
        f.catch_variance[k] = f.noise[SHARED]
    set_quanta(f, x)
    for stage in range(x.n_classes):
        f.theta[d.n + stage] = FIRST_DEATHS / x.usual_days
        for k in range(d.n_segments):
            for knot in range(d.segments[k].n_knots):
                f.theta[of_rate(d, d.segments + k, knot, stage)] = FIRST_DEATHS / x.usual_days
    return True


cdef bint linearise(Fit* f, const Series* x, double* of_prior) noexcept nogil:
    """Factorise the information. The counts' part of the gradient goes to `step`, and the prior's may too."""
    clear(&f.matrix)
    memset(f.step, 0, (f.design.n + f.design.n_edge) * sizeof(double))
    add_entries(&f.prior, &f.matrix, f.theta, of_prior)
    add_counts(f, x, f.step)
    return factorise(&f.matrix)


cdef int converge(Fit* f, const Series* x, double tolerance) noexcept nogil:
    """Returns the number of steps, which is negative if they did not settle and 0 if they failed.

    The factor and the inverse are left as those of the last step.
    """
    cdef Index k, n = f.design.n + f.design.n_edge
    cdef double[N_SPREADS] used
    cdef double before, gain, length, change
    cdef bint rough
    cdef int step
    expect(&f.design, f.theta, f.means)
    for step in range(MOST_STEPS):
        rough = step < ROUGH_STEPS
        put_prior(&f.prior, &f.design, x, f.variance)
        memcpy(f.factored, f.variance, sizeof(f.variance))
        before = weigh(f, x, f.theta, rough) + quadratic(&f.prior, f.theta) / 2
        if not linearise(f, x, f.step):
            return 0
        memcpy(f.trial, f.step, n * sizeof(double))
        solve(&f.matrix, f.step)
        gain, length = dot(f.trial, f.step, n), 1
        while True:
            for k in range(n):
                f.trial[k] = f.theta[k] + length * f.step[k]
            expect(&f.design, f.trial, f.means)
            change = weigh(f, x, f.trial, rough) + quadratic(&f.prior, f.trial) / 2 - before
            if change < SLACK - LEAST_SHARE_OF_GAIN * length * gain or length < SHORTEST_STEP:
                break
            length /= 2
        if change != change:
            return 0
        memcpy(f.theta, f.trial, n * sizeof(double))
        if rough or (gain > FAR_FROM_THE_FIT and step < EARLY_STEPS):
            continue
        invert(&f.matrix, &f.inverse)
        change = 0
        if step < STEPS_WITH_UPDATES:
            change = update_spreads(f, x, used)
            change = max(change, update_noise(f, x, used))
        if gain * length < tolerance * max(1.0, n / PARAMETERS_A_TOLERANCE) and change < tolerance and length > STALLED:
            return step + 1
    return -MOST_STEPS
