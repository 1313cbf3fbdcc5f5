"""Partial directed coherence from a time-variant MVAR model (Chan et al., section II.C)."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.masked import MAD_TO_SD

ORDER = 5
MEMORY_S = 0.1
HISTORY_S = 0.8
"""A fit uses eight times ``MEMORY_S``. Older samples would weigh under 0.04% of the newest."""
BAND_HZ = (4.0, 50.0)
RIDGE = 300.0
"""The penalty, in units of the typical channel's variance. The model has more unknowns than its memory has samples."""

_STEP_HZ = 2.0


def fit(samples: NDArray[np.float64], *, order: int, forgetting: float, ridge: float) -> NDArray[np.float64]:
    """Return the model at the last of (channels, samples), as (order, to, from) coefficients (Chan et al., eq. 2).

    It is where recursive least squares ends after these n steps, from zero coefficients and an inverse
    covariance of ``forgetting ** n / ridge``; solved at once, in the smaller of its two forms.
    """
    channels, steps = len(samples), samples.shape[1] - order
    weights = np.sqrt(forgetting ** np.arange(steps - 1, -1, -1.0))
    past = np.vstack([samples[:, order - lag : -lag] for lag in range(1, order + 1)]) * weights
    present = samples[:, order:] * weights
    if steps < len(past):
        flat = np.linalg.solve(past.T @ past + ridge * np.eye(steps), present.T).T @ past.T
    else:
        flat = np.linalg.solve(past @ past.T + ridge * np.eye(len(past)), past @ present.T).T
    return np.asarray(flat.reshape(channels, order, channels).transpose(1, 0, 2), float)


def partial_directed_coherence(
    coefficients: NDArray[np.float64], frequencies_hz: NDArray[np.float64], rate_hz: float
) -> NDArray[np.float64]:
    """Return the PDC of a model's (order, to, from) coefficients (Chan et al., eqs. 4 and 5).

    Returns (frequencies, to, from), from 0 to 1. Each source's squares sum to 1. Ā(f) = I − Σ A_k e^(−2πifk/fs).
    The paper's eq. 4 lacks the minus sign off the diagonal.
    """
    lags = np.arange(1, len(coefficients) + 1)
    turns = np.exp(-2j * np.pi * np.outer(frequencies_hz, lags) / rate_hz)
    sizes = np.abs(np.eye(coefficients.shape[1]) - np.tensordot(turns, coefficients, 1))
    return np.asarray(sizes / np.linalg.norm(sizes, axis=1, keepdims=True))


def outflow(samples: NDArray[np.float32], rate_hz: float, *, ridge: float = RIDGE) -> NDArray[np.float64]:
    """Return each channel's mean PDC to the others from 4 to 50 Hz, at the last of (channels, samples).

    Returns (channels,), from 0 to 1. All channels share one scale, so gain doesn't matter but their sizes relative
    to each other do.
    """
    spreads = np.median(np.abs(samples - np.median(samples, axis=1, keepdims=True)), axis=1)
    scale = MAD_TO_SD * float(np.median(spreads))
    if len(samples) < 2 or not scale > 0:
        return np.full(len(samples), np.nan)
    recent = samples[:, -round(HISTORY_S * rate_hz) :].astype(float) / scale
    coefficients = fit(recent, order=ORDER, forgetting=1 - 1 / (MEMORY_S * rate_hz), ridge=ridge)
    frequencies_hz = np.arange(BAND_HZ[0], BAND_HZ[1] + _STEP_HZ / 2, _STEP_HZ)
    flows = partial_directed_coherence(coefficients, frequencies_hz, rate_hz).mean(axis=0)
    return np.asarray((flows.sum(axis=0) - flows.diagonal()) / (len(samples) - 1))
