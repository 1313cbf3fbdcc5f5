"""Multivariate autoregressive models: x[n] = Σ A[k] x[n − k − 1] + noise."""

from typing import TypeVar

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

_Float = TypeVar("_Float", np.float32, np.float64)
# Without a noise floor, an average reference or a filter's stopband would be predicted perfectly.
_NOISE_FLOOR = 1e-3
_PRECISION = 1e-6
_ENOUGH_OF_THE_FALL = 0.95


def fit(window: NDArray[_Float], order: int, *, ridge: float) -> NDArray[_Float]:
    """Fit a model by least squares to (channels, samples) of zero mean, and return it as (order, to, from).

    The penalty is ``ridge`` times the regressors' mean energy, so the signal's gain has no effect.
    """
    channels, length = window.shape
    past = np.concatenate([window[:, order - lag : length - lag] for lag in range(1, order + 1)])
    present = window[:, order:]
    penalty = ridge * float(np.vdot(past, past)) / len(past)
    if not ridge:  # A filtered or re-referenced signal is singular, so this takes the solution of least norm.
        weights = scipy.linalg.lstsq(past.T.astype(float), present.T, cond=_PRECISION, lapack_driver="gelsy")[
            0
        ]
    elif not past.any():
        return np.zeros((order, channels, channels), window.dtype)
    elif len(past) <= past.shape[1]:
        weights = _solve(past @ past.T, past @ present.T, penalty)
    else:  # The dual form has an equation for each sample, and those are fewer.
        duals = _solve(_dual_gram(window, order), present.T, penalty)
        return np.asarray(duals.T @ past.reshape(order, channels, -1).transpose(0, 2, 1), window.dtype)
    return np.asarray(weights.reshape(order, channels, channels).transpose(0, 2, 1), window.dtype)


def akaike(samples: NDArray[np.float32], highest: int) -> NDArray[np.float64]:
    """Return Akaike's criterion per sample for orders 1 to ``highest``, from (channels, samples) of zero mean.

    Whittle's recursion gives each order from the one before. Samples that are NaN add nothing.
    """
    known = np.nan_to_num(samples).astype(np.float64)
    channels = len(known)
    count = np.isfinite(samples).any(axis=0).sum()
    lagged = lagged_products(known, highest)
    lagged /= np.trace(lagged[0]) / channels
    error = back_error = lagged[0] + _NOISE_FLOOR * np.eye(channels)
    forward = backward = np.empty((0, channels, channels))
    values = np.empty(highest)
    for order in range(1, highest + 1):
        unexplained = lagged[order] - (forward @ lagged[order - 1 : 0 : -1]).sum(axis=0)
        ahead = np.linalg.solve(back_error, unexplained.T).T
        behind = np.linalg.solve(error, unexplained).T
        forward, backward = (
            np.concatenate([forward - ahead @ backward[::-1], ahead[None]]),
            np.concatenate([backward - behind @ forward[::-1], behind[None]]),
        )
        error, back_error = error - ahead @ unexplained.T, back_error - behind @ unexplained
        values[order - 1] = np.linalg.slogdet(error)[1] + 2 * order * channels**2 / count
    return values


def lagged_products(samples: NDArray[np.float64], highest: int) -> NDArray[np.float64]:
    """Return Σ x[n + lag] x[n]ᵀ for lags 0 to ``highest``, as (lags, channels, channels), from (channels, samples).

    The sums are exact, and come from the cross-spectra of short blocks, which all lags share.
    """
    channels, length = samples.shape
    size = 4 * highest
    step = size - highest
    padded = np.pad(samples, ((0, 0), (0, -length % step + highest)))
    blocks = sliding_window_view(padded, size, axis=1)[:, ::step]
    later, earlier = (
        np.ascontiguousarray(np.fft.rfft(part, size).transpose(2, 0, 1))
        for part in (blocks, blocks[..., :step])
    )
    spectra = (later @ np.conj(earlier, out=earlier).transpose(0, 2, 1)).reshape(len(later), -1)
    cosines, sines = (
        np.fft.irfft(unit * np.eye(len(later)), size, axis=0)[: highest + 1] for unit in (1, 1j)
    )
    products = cosines @ np.ascontiguousarray(spectra.real) + sines @ np.ascontiguousarray(spectra.imag)
    return np.asarray(products.reshape(-1, channels, channels))


def best_order(criterion: NDArray[np.float64]) -> int:
    """Return the order by which the criterion has made nearly all of its fall.

    This is the "minimum or slight decrease" of Janca et al.
    """
    fall = criterion[0] - criterion
    return int(np.argmax(fall >= _ENOUGH_OF_THE_FALL * fall.max())) + 1


def _dual_gram(window: NDArray[_Float], order: int) -> NDArray[_Float]:
    """Return the products of the samples' pasts. Each lag adds the same products, moved along the diagonal."""
    products, count = window.T @ window, window.shape[1] - order
    gram: NDArray[_Float] = products[:count, :count].copy()
    for lag in range(1, order):
        gram += products[lag : lag + count, lag : lag + count]
    return gram


def _solve(gram: NDArray[_Float], right: NDArray[_Float], penalty: float) -> NDArray[_Float]:
    gram.flat[:: len(gram) + 1] += penalty
    # It is symmetric, and its transpose has the layout that LAPACK can work on in place.
    factor = scipy.linalg.cho_factor(gram.T, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(scipy.linalg.cho_solve(factor, right, check_finite=False), gram.dtype)
