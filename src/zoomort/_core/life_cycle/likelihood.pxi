# The quasi-likelihood of the counts, and what they add to the matrix and the gradient.
#
# All the classes of a visit share a factor, its catch. Given that, the variance of an abundance over its squared mean
# is own × unevenness + (counting + splitting × the visit's total) / (effort × mean).

cdef enum:
    OWN, COUNTING, SPLITTING, SHARED, CLUSTERING, N_NOISES
    ROWS_AT_ONCE = 48

cdef struct Fit:
    Design design
    Entries prior
    Banded matrix
    Inverse inverse
    double[N_SPREADS + 1] variance, factored  # the latest, and those in the factor
    double[N_SPREADS] least
    double[N_NOISES] noise
    double scale, smallest, freedom
    double* theta
    double* step
    double* trial
    double* seen  # over `scale`, so that the unit changes nothing
    double* means  # of each row, with no level and no catch
    double* fitted  # with both
    double* weight
    double* score
    double* quantum  # of each visit: the variance of counting over the mean
    double* catch
    double* catch_variance  # larger for one so odd, as an empty haul, that it says nothing of the population
    double* by_cluster
    double* rows
    Index row_stride, n_levels


cdef inline double catch_weight(const Fit* f, Index visit) noexcept nogil:
    return 1 / (f.catch_variance[visit] * f.noise[CLUSTERING])


cdef double weigh(Fit* f, const Series* x, const double* theta, bint rough) noexcept nogil:
    """Find each visit's catch, and each row's weight and score. Returns minus the log of the quasi-likelihood."""
    cdef double[MOST_CLASSES + 1] levels, logs
    cdef Index visit, k, row, n = x.n_columns
    cdef double own, quantum, factor, mean, spread, slope, bend, total = 0, inverse = 1 / f.noise[CLUSTERING]
    cdef int attempt
    for k in range(n):
        levels[k] = exp(theta[f.design.n + x.n_classes + k])
    for visit in range(x.n_visits):
        own, quantum = f.noise[OWN] * x.unevenness[visit], f.quantum[visit]
        for attempt in range(1 if rough else MOST_STEPS_OF_A_CATCH):
            factor = 1 if rough else exp(f.catch[visit])
            bend = 1 / f.catch_variance[visit]
            slope = 0 if rough else -f.catch[visit] * bend
            for k in range(n):
                row = visit * n + k
                mean = f.fitted[row] = f.means[row] * levels[k] * factor
                if f.seen[row] != f.seen[row]:
                    f.weight[row] = f.score[row] = logs[k] = 0
                elif rough:
                    logs[k] = log((f.seen[row] + quantum / 2) / (mean if f.seen[row] > 0 else mean + quantum / 2))
                    f.weight[row] = 1 / (own + quantum / (f.seen[row] + quantum / 2))
                    slope, bend = slope + f.weight[row] * logs[k], bend + f.weight[row]
                else:
                    spread = 1 / (own * mean + quantum)
                    f.weight[row], f.score[row] = mean * spread * inverse, (f.seen[row] - mean) * spread * inverse
                    slope += (f.seen[row] - mean) * spread
                    bend += mean * (own * f.seen[row] + quantum) * spread * spread
            if rough:
                f.catch[visit] = slope / bend
                for k in range(n):
                    f.score[visit * n + k] = f.weight[visit * n + k] * (logs[k] - f.catch[visit])
                    total += f.score[visit * n + k] * (logs[k] - f.catch[visit]) / 2
            elif slope * slope < CATCH_TOLERANCE * bend:
                break
            else:
                f.catch[visit] += min(max(slope / bend, -1.0), 1.0)
        total += f.catch[visit] * f.catch[visit] * catch_weight(f, visit) / 2
        for row in range(visit * n, visit * n if rough else (visit + 1) * n):
            if f.seen[row] == f.seen[row]:
                spread = own * f.fitted[row]
                total += (f.seen[row] / quantum * log1p(quantum / spread) + log(spread + quantum) / own) * inverse
    for row in range(x.n_visits * n, f.design.n_rows):
        f.weight[row], f.score[row] = LINK_WEIGHT, -LINK_WEIGHT * log(f.means[row])
        total += f.score[row] * f.score[row] / LINK_WEIGHT / 2
    return total


cdef void add_rows(Fit* f, const Interval* own, Index count, const double* weights) noexcept nogil:
    """The weighted products of the rows in hand. A row is its part of the band, and then the edge."""
    cdef Banded* a = &f.matrix
    cdef Index j, k, length = own.high - own.low, stride = f.row_stride, edge = a.stride
    cdef Index skipped = (a.m - f.n_levels) // STEP * STEP  # the mean rates are in no row
    cdef double* scaled = f.rows + ROWS_AT_ONCE * stride
    cdef const double* levels = f.rows + edge + skipped
    for k in range(count):
        for j in range(stride):
            scaled[k * stride + j] = weights[k] * f.rows[k * stride + j]
    for j in range(length):
        add_columns(entry(a, own.low + j, own.low + j), length - j, 1, count, f.rows + j, stride, scaled + j, stride)
        add_columns(entry(a, a.n + skipped, own.low + j), a.m - skipped, 1, count, levels, stride, scaled + j, stride)
    scaled += edge
    for j in range(a.m - f.n_levels, a.m):
        add_columns(entry(a, a.n + skipped, a.n + j), a.m - skipped, 1, count, levels, stride, scaled + j, stride)
    memset(f.rows, 0, count * stride * sizeof(double))


cdef void add_counts(Fit* f, const Series* x, double* gradient) noexcept nogil:
    """To the matrix and a gradient. Each visit's catch is eliminated, by one more row with a negative weight."""
    cdef const Design* d = &f.design
    cdef const Interval* own
    cdef double[ROWS_AT_ONCE] weights
    cdef double* mean
    cdef double* slopes
    cdef Index k, visit, column, row, count, length, level = f.matrix.stride + x.n_classes
    for k in range(d.n_intervals):
        own, count = d.intervals + k, 0
        length = own.high - own.low
        if own.link >= 0:
            add_slopes(d, own.link, 1, f.rows, own.low)
            add_times(gradient + own.low, f.rows, f.score[own.link], length)
            weights[0], count = LINK_WEIGHT, 1
        for visit in range(own.first_visit, own.last_visit):
            if count + x.n_columns >= ROWS_AT_ONCE:
                add_rows(f, own, count, weights)
                count = 0
            mean, weights[count] = f.rows + count * f.row_stride, catch_weight(f, visit)
            for column in range(x.n_columns):
                row, slopes = visit * x.n_columns + column, mean + (column + 1) * f.row_stride
                add_slopes(d, row, 1, slopes, own.low)
                add_times(gradient + own.low, slopes, f.score[row], length)
                add_times(mean, slopes, f.weight[row], length)
                gradient[d.n + x.n_classes + column] += f.score[row]
                slopes[level + column], mean[level + column] = 1, f.weight[row]
                weights[count + column + 1] = f.weight[row]
                weights[count] += f.weight[row]
            weights[count] = -1 / weights[count]
            count += x.n_columns + 1
        add_rows(f, own, count, weights)
