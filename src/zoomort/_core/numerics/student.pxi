# Quantiles of Student's t. Importing SciPy's would take half as long again as importing pandas.

from libc cimport math

cdef double ROOT_PI = 1.7724538509055160273


cdef double gamma_ratio(double a) noexcept nogil:
    """Γ(a + ½) / Γ(a), by Stirling's series. A difference of lgammas would cancel."""
    cdef double factor = 1, y
    while a < 20:
        factor *= a / (a + 0.5)
        a += 1
    y = 1 / (a * a)
    return factor * math.sqrt(a) * math.exp(
        (-1 / 8.0 + y * (1 / 192.0 + y * (-1 / 640.0 + y * (17 / 14336.0 - y * 31 / 18432.0)))) / a
    )


cdef double beta_series(double a, double b, double x) noexcept nogil:
    """The incomplete beta function over x^a (1 - x)^b / a, as the continued fraction of DLMF 8.17.22."""
    cdef double top = 1, bottom = 1 - (a + b) * x / (a + 1), value = 1 / bottom, m = 0, term, before = 0
    cdef double earlier_top = 1, earlier_bottom = 1
    while math.fabs(value - before) > 4e-16 * value and m < 5000:
        m += 1
        term = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        earlier_top, earlier_bottom = top + term * earlier_top, bottom + term * earlier_bottom
        term = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        bottom = 1 / (earlier_bottom + term * bottom)
        before, value = value, (earlier_top + term * top) * bottom
        earlier_top, earlier_bottom, top, bottom = earlier_top * bottom, earlier_bottom * bottom, value, 1
    return value


cdef double t_quantile(double freedom, double tail, double z) noexcept nogil:
    """Fisher's expansion (Abramowitz and Stegun 26.7.5), then Halley's method on the logarithms of t and its tail."""
    cdef double s = z * z, y = 1 / freedom, t = z * (1 + y * ((s + 1) / 4 + y * (
        ((5 * s + 16) * s + 3) / 96 + y * (
            (((3 * s + 19) * s + 17) * s - 15) / 384 + y * ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92160
        )
    )))
    if not freedom < 300 * (1 + s) or z == 0:
        return t
    cdef double scale = gamma_ratio(freedom / 2) / ROOT_PI, odds, near, height, beyond, slope, step
    for _ in range(100):
        odds = t * t / freedom
        near = odds / (1 + odds)
        height = scale * math.sqrt(near) * math.exp(-freedom / 2 * math.log1p(odds))  # t times the density
        if near * (freedom + 5) > 3:
            beyond = height * beta_series(freedom / 2, 0.5, 1 / (1 + odds)) / freedom
        else:
            beyond = 0.5 - height * beta_series(0.5, freedom / 2, near)
        slope = height / beyond
        step = math.log(beyond / tail) / slope
        if math.fabs(step) < 0.01:
            step /= 1 + step / 2 * (1 + slope - (freedom + 1) * near)
        t *= math.exp(step)
        if math.fabs(step) < 3e-6:
            break
    return t


def t_quantiles(const double[::1] freedom, double tail, double normal_quantile, double[::1] out):
    cdef Py_ssize_t k
    with nogil:
        for k in range(out.shape[0]):
            if k and freedom[k] == freedom[k - 1]:
                out[k] = out[k - 1]
            else:
                out[k] = t_quantile(freedom[k], tail, normal_quantile) if freedom[k] >= 0.5 else math.NAN
