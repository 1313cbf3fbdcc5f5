import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from reviewer.methods import dtf, mvar

# 0 drives 1 at the first lag, and 1 drives 2 at the second.
CHAIN = np.array([[[0.5, 0, 0], [0.4, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 0, 0], [0, 0.7, 0]]])
HZ = np.array([2.0, 11.0, 37.0])


@pytest.fixture(scope="module")
def chain():
    x = np.random.default_rng(0).normal(size=(3, 60_000))
    for n in range(2, x.shape[1]):
        x[:, n] += CHAIN[0] @ x[:, n - 1] + CHAIN[1] @ x[:, n - 2]
    return x


def closed_form():
    """(frequencies, from, to) at 100 Hz."""
    second = 0.4**2 / (1.25 - np.cos(2 * np.pi * HZ / 100))
    power = np.array([[[1, a, 0.7**2 * a], [0, 1, 0.7**2], [0, 0, 1]] for a in second])
    return power / power.sum(axis=1, keepdims=True)


def test_dtf_of_a_known_process_is_its_closed_form(chain):
    np.testing.assert_allclose(dtf.directed_transfer(CHAIN, HZ, 100), closed_form(), atol=1e-6)
    fitted = mvar.fit(chain, 2, ridge=0)
    np.testing.assert_allclose(dtf.directed_transfer(fitted, HZ, 100), closed_form(), atol=0.02)


def test_outflow_is_the_mean_to_the_others():
    expected = closed_form()
    np.testing.assert_allclose(dtf.outflow(expected)[:, 0], expected[:, 0, 1:].mean(axis=1), rtol=1e-6)
    assert not dtf.outflow(expected)[:, 2].any()


@pytest.mark.parametrize("channels", [2, 16, 37])
def test_the_inverse_is_lapacks_even_where_rows_must_be_swapped(channels):
    coefficients = np.random.default_rng(1).normal(size=(3, channels, channels))
    turns = np.exp(-2j * np.pi * np.outer(HZ / 100, [1, 2, 3]))
    power = np.abs(np.linalg.inv(np.eye(channels) - np.tensordot(turns, coefficients, 1))) ** 2
    expected = (power / power.sum(axis=2, keepdims=True)).transpose(0, 2, 1)
    np.testing.assert_allclose(dtf.directed_transfer(coefficients, HZ, 100), expected, atol=1e-4)


def test_the_unregularised_fit_is_statsmodels(chain):
    window = chain[:, :400]
    np.testing.assert_allclose(
        mvar.fit(window, 3, ridge=0), VAR(window.T).fit(3, trend="n").coefs, atol=1e-10
    )


def test_the_dual_form_solves_the_same_ridge_problem():
    window = np.random.default_rng(2).normal(size=(30, 50))
    past = np.vstack([window[:, 1:-1], window[:, :-2]])
    gram = past @ past.T
    expected = np.linalg.solve(gram + 0.1 * gram.diagonal().mean() * np.eye(60), past @ window[:, 2:].T)
    np.testing.assert_allclose(np.hstack(mvar.fit(window, 2, ridge=0.1)), expected.T, atol=1e-10)


@pytest.mark.parametrize(("length", "highest"), [(7, 2), (60, 20), (1001, 5)])
def test_lagged_products_are_the_plain_sums(length, highest):
    x = np.random.default_rng(4).normal(size=(4, length))
    expected = [x[:, lag:] @ x[:, : length - lag].T for lag in range(highest + 1)]
    np.testing.assert_allclose(mvar.lagged_products(x, highest), expected, atol=1e-10)


def test_the_rough_outflow_is_near_that_of_every_frequency():
    exact = dtf.outflow(dtf.in_bands(CHAIN, dtf.BANDS_HZ, 1000))
    assert np.ptp(exact[:, 0]) > 0.2
    np.testing.assert_allclose(dtf.rough_outflow(CHAIN, dtf.BANDS_HZ, 1000), exact, atol=0.01)


def test_akaike_follows_statsmodels_and_finds_the_order(chain):
    ours = mvar.akaike(chain.astype(np.float32), 6)
    theirs = np.array([VAR(chain.T).fit(order, trend="n").aic for order in range(1, 7)])
    np.testing.assert_allclose(np.diff(ours), np.diff(theirs), atol=2e-3)
    assert mvar.best_order(ours) == 2


@pytest.mark.parametrize("ridge", [0.01, 1])
@pytest.mark.parametrize("fault", ["none", "average reference", "duplicate", "flat", "all flat"])
def test_it_stays_finite_with_more_unknowns_than_samples(fault, ridge):
    window = np.random.default_rng(3).normal(size=(76, 400)).cumsum(axis=1).astype(np.float32)
    window -= window.mean(axis=1, keepdims=True)
    if fault == "average reference":
        window -= window.mean(axis=0)
    window[1] = {"duplicate": window[0], "flat": 0}.get(fault, window[1])
    if fault == "all flat":
        window[:] = 0
    else:
        assert np.isfinite(mvar.akaike(window, 4)).all()
    transfer = dtf.in_bands(mvar.fit(window, 10, ridge=ridge), dtf.BANDS_HZ, 1000)
    np.testing.assert_allclose(transfer.sum(axis=1), 1, atol=1e-5)


def test_bands_end_below_the_nyquist_frequency():
    assert dtf.bands(1000) == dtf.BANDS_HZ
    assert dtf.bands(200)[-1] == (52, 85)
    assert dtf.bands(256)[-1] == (85, 115.2)
