import mpmath as mp
import numpy as np
from scipy.optimize import brentq


def exact_ratio(m, a, b, cv=0):
    with mp.workdps(60):
        m, a, b, cv = (mp.mpf(float(value)) for value in (m, a, b, cv))
        if m == 0:
            return a / b

        def log_survival(days):
            return -mp.log1p(m * days * cv**2) / cv**2 if cv else -m * days

        return mp.expm1(-log_survival(a)) / (1 if mp.isinf(b) else -mp.expm1(log_survival(b)))


def ratio(m, a, b, cv=0):
    with np.errstate(invalid="ignore", over="ignore"):
        if cv:
            return ((1 + m * a * cv**2) ** cv**-2 - 1) / (1 - (1 + m * b * cv**2) ** -(cv**-2))
        return np.expm1(m * a) / -np.expm1(-m * b)


def pooled(x, y, a, b, cv=0):
    x, y, a, b = np.broadcast_arrays(x, y, a, b)
    used = x + y > 0
    x, y, a, b = x[used], y[used], a[used], b[used]
    adults = np.isinf(b).any()
    if y.sum() == 0 or x.sum() == 0:
        return 0.0 if adults and y.sum() else np.nan

    def equation(m):
        r = ratio(m, a, b, cv)
        return np.sum((x - y * r) / (1 + r))

    longest = np.max(a if adults else np.maximum(a, b))
    low = 1e-13 if adults else -0.9999999 / (longest * cv**2) if cv else -100.1 / longest
    return brentq(equation, low, 200 / a.max(), xtol=1e-15) if equation(low) > 0 else np.nan


def simulated_surveys(rng, surveys, samples, older, m, a=3.0, b=4.0):
    """Poisson counts with lognormal haul size (sigma 0.6) and lognormal noise on each stage (sigma 0.2)."""
    haul = rng.lognormal(-0.18, 0.6, (surveys, samples, 1))
    noise = rng.lognormal(-0.02, 0.2, (surveys, samples, 2))
    expected = older * np.stack(np.broadcast_arrays(ratio(m, a, b), 1), axis=-1)
    return rng.poisson(expected * haul * noise)
