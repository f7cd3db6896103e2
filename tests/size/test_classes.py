import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from twins import size as twin

from zoomort import growth, size

pytestmark = pytest.mark.usefixtures("build")


def slow_flux(lengths, edges, grown, days):
    fractions, time = np.zeros((2, len(edges), len(edges)))
    lower, upper = np.array(edges), np.array([*edges[1:], np.inf])
    for start, end in zip(lengths, np.maximum(grown, lengths), strict=True):
        source, target = (np.searchsorted(edges, round(x, 12), side="right") - 1 for x in (start, end))
        if source >= 0:
            fractions[source, target] += 1
            inside = np.maximum(np.minimum(end, upper) - np.maximum(start, lower), 0)
            time[source] += days * (inside / (end - start) if target > source else np.eye(len(edges))[source])
    with np.errstate(invalid="ignore"):
        return fractions / fractions.sum(axis=1, keepdims=True), time / fractions.sum(axis=1, keepdims=True)


@given(st.lists(st.integers(40, 300), max_size=70), st.integers(0, 90), st.sampled_from([0.7, 1]))
def test_flux_against_the_slow_twin(hundredths, step, slope):
    lengths, edges = np.array(hundredths) / 100, [0.6, 0.9, 1.0, 1.5, 2.2]
    grown = lengths * slope + step / 100
    found = size.flux(np.repeat(lengths, 2)[::2], edges, lambda b: b * slope + step / 100, 3)
    np.testing.assert_allclose([found.fractions, found.days], slow_flux(lengths, edges, grown, 3), atol=2e-6)
    assert (found.n_below, found.n_held) == ((lengths < 0.6).sum(), (grown < lengths).sum())


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_a_length_on_an_edge_is_in_the_class_that_it_starts(dtype):
    lengths = (np.arange(3, 30) / 10).astype(dtype)
    assert size.flux(lengths, 0.1 * np.arange(3, 30), lambda b: b, 1).counts.tolist() == [1] * 27


@given(st.integers(0, 2**32), st.floats(0.01, 12), st.integers(1, 32))
def test_flux_between_edges_of_any_span(seed, decades, n_edges):
    rng = np.random.default_rng(seed)
    edges = np.sort(10 ** rng.uniform(-decades / 2, decades / 2, n_edges))
    lengths = np.concatenate([10 ** rng.uniform(-decades, decades, 100), edges * 0.999, edges * 1.00001])
    source, target = (np.searchsorted(edges * (1 - 1e-7), x) for x in (lengths, 1.3 * lengths))
    counts = np.bincount(source * (n_edges + 1) + target, minlength=(n_edges + 1) ** 2).reshape(n_edges + 1, -1)
    found = size.flux(lengths, edges, lambda b: 1.3 * b, 1)
    np.testing.assert_allclose(np.nan_to_num(found.fractions) * found.counts[:, None], counts[1:, 1:], atol=1e-9)


def test_flux_is_the_same_on_any_workers():
    lengths = np.random.default_rng(0).uniform(0.5, 2.5, 200_000)
    np.testing.assert_equal(*(vars(size.flux(lengths, twin.EDGES, twin.growth_over(2), 2, workers=k)) for k in (1, 3)))


def test_binned_flux_is_exact():
    found = size.flux(size.Binned([1, 1.5, 2, 3], [10, 10, 10]), [1, 1.5, 2], lambda b: 1.2 * b, 2)
    np.testing.assert_allclose(np.diag(found.fractions), [0.5, 1 / 3, 1], rtol=1e-12)
    assert found.days[0, 1] == pytest.approx(2 * 2 * (6 * 0.25 - 7.5 * math.log(1.2)), rel=1e-7)


def test_a_growth_function_of_one_length_at_a_time():
    found = size.flux([0.7, 0.9], [0.6, 1], lambda b: b + 0.2 if b > math.sqrt(0.6) else b, 1)
    assert found.fractions[0].tolist() == [0.5, 0.5]


def test_homogeneity_against_scipy():
    sites = np.random.default_rng(0).uniform(0.6, 2.4, (3, 150))
    table = [np.histogram(site, [*twin.EDGES, 9])[0] for site in sites]
    found, expected = size.homogeneity_test(sites, twin.EDGES), stats.chi2_contingency(table)
    assert [found.statistic, found.p_value, found.degrees_of_freedom] == pytest.approx(list(expected[:3]))


def test_the_least_mortality_shift():
    np.testing.assert_allclose(size.least_mortality([-0.1, np.nan, 0.2]), [0, np.nan, 0.3])


@pytest.mark.parametrize("method", ["joint", "lynch"])
@pytest.mark.parametrize(("days", "n"), [(1, 200), (2, 200), (3, 1000), (2, 5000)])
def test_chosen_edges_raise_no_flag(days, n, method):
    population = twin.Population.with_mortality([0.15] * 5)
    for seed in range(10):
        data = population.data(days, n, np.random.default_rng(seed))
        maturity = data["lengths"][data["clutches"] > 0].min() if method == "lynch" else None
        edges = size.choose_edges(data["lengths"], data["final_lengths"], data["growth"], days, maturity=maturity)
        assert len(edges) >= 3
        assert set(size.mortality(**data | {"edges": edges}, method=method, with_status=True)[1]) == {"ok"}


def test_flux_of_lake_champlain_copepods(field_data):
    lengths, edges = pd.read_csv(field_data / "lake-champlain" / "full_data.csv")["size"].dropna(), [0.6, 0.8, 1.0]
    found = size.flux(lengths, edges, growth.VonBertalanffy(1.5, 0.05), 2)
    expected = slow_flux(lengths, edges, 1.5 - (1.5 - lengths) * math.exp(-0.1), 2)
    np.testing.assert_allclose([found.fractions, found.days], expected, atol=1e-6)
