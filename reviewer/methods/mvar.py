"""Multivariate autoregressive models: x[n] = Σ A[k] x[n − k − 1] + noise."""

from typing import TypeVar

import numpy as np
import scipy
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
        weights = past @ _solve(past.T @ past, present.T, penalty)
    return np.asarray(weights.reshape(order, channels, channels).transpose(0, 2, 1), window.dtype)


def akaike(samples: NDArray[np.float32], highest: int) -> NDArray[np.float64]:
    """Return Akaike's criterion per sample for orders 1 to ``highest``, from (channels, samples) of zero mean.

    Whittle's recursion gives each order from the one before. Samples that are NaN add nothing.
    """
    known = np.nan_to_num(samples).astype(np.float64)
    channels, length = known.shape
    count = np.isfinite(samples).any(axis=0).sum()
    lagged = np.array([known[:, lag:] @ known[:, : length - lag].T for lag in range(highest + 1)])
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


def best_order(criterion: NDArray[np.float64]) -> int:
    """Return the order by which the criterion has made nearly all of its fall.

    This is the "minimum or slight decrease" of Janca et al.
    """
    fall = criterion[0] - criterion
    return int(np.argmax(fall >= _ENOUGH_OF_THE_FALL * fall.max())) + 1


def _solve(gram: NDArray[_Float], right: NDArray[_Float], penalty: float) -> NDArray[_Float]:
    gram.flat[:: len(gram) + 1] += penalty
    # It is symmetric, and its transpose has the layout that LAPACK can work on in place.
    factor = scipy.linalg.cho_factor(gram.T, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(scipy.linalg.cho_solve(factor, right, check_finite=False), gram.dtype)
