import mpmath as mp
import numpy as np
import pytest

from zoomort import _core

pytestmark = pytest.mark.usefixtures("build")


def apply(name, x):
    x = np.asarray(x, dtype=float)
    out = np.empty(len(x))
    _core.numerics.apply(name, x, out)
    return out


def arguments(name):
    rng = np.random.default_rng(0)
    tiny = 10 ** rng.uniform(-320, 0, 500) * rng.choice([-1, 1], 500)
    if name == "log":
        return np.concatenate([10 ** rng.uniform(-323, 308, 2000), rng.uniform(0.5, 2, 3000), 1 + tiny[:100] / 2])
    if name == "log1p":
        return np.concatenate([10 ** rng.uniform(-20, 308, 1000), rng.uniform(-1, 2, 3000), tiny])
    return np.concatenate([rng.uniform(-745, 709.78, 2000), rng.uniform(-2, 2, 3000), tiny, [709.782712893]])


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
def test_within_two_ulps_of_mpmath(name):
    x = arguments(name)
    with mp.workdps(40):
        exact = [getattr(mp, name)(mp.mpf(float(value))) for value in x]
        ulps = [
            abs(mp.mpf(float(found)) - truth) / float(np.spacing(abs(float(truth))))
            for found, truth in zip(apply(name, x), exact, strict=True)
        ]
    assert max(ulps) <= 2


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
def test_special_values_match_numpy(name):
    x = np.array([np.nan, np.inf, -np.inf, 0.0, 1.0, -1.0, -2.0, 709.79, 711, 1e300, -746.5, -1e300, 5e-324])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(apply(name, x), getattr(np, name)(x), rtol=5e-16)


def test_a_value_does_not_depend_on_its_position():
    x = np.random.default_rng(1).uniform(-5, 5, 101)
    alone = [apply("exp", [value])[0] for value in x]
    assert apply("exp", x).tolist() == alone
    assert apply("exp", x[::-3]).tolist() == alone[::-3]
