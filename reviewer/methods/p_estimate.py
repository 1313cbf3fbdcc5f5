"""The P-estimate of Janca et al. 2011: how often a channel's DTF is unlike its baseline."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.masked import MAD_TO_SD, known_mean, known_median

LEAST_BASELINE_WINDOWS = 8

_NU = 0.1
_KEPT_VARIANCE = 0.95
_KERNEL_WIDTH = 0.1
_SD_FLOOR = 1e-12
_LEAST_RISE_SD = 3.0
"""A rise must be this large. The background drifts, so any at all would recruit quiet contacts before the seizure."""


def outliers(baseline: NDArray[np.float32], tested: NDArray[np.float32]) -> NDArray[np.float32]:
    """Flag the windows that are unlike the baseline: standardise, reduce by PCA and classify by a one-class SVM.

    Both arrays are one channel's (windows, bands). Returns (windows,): 1 for an outlier, otherwise 0, and NaN where
    it is masked or the baseline is too short.
    """
    from sklearn.svm import OneClassSVM  # It takes a second to import.

    normal = baseline[np.isfinite(baseline).all(axis=1)].astype(np.float64)
    known = np.isfinite(tested).all(axis=1)
    result = np.full(len(tested), np.nan, np.float32)
    if len(normal) < LEAST_BASELINE_WINDOWS or not known.any():
        return result
    mean, sd = normal.mean(axis=0), np.maximum(normal.std(axis=0), _SD_FLOOR)
    normal = (normal - mean) / sd
    variances, axes = np.linalg.eigh(normal.T @ normal / len(normal))
    if variances.sum() <= 0:
        return result
    kept = np.cumsum(variances) > (1 - _KEPT_VARIANCE) * variances.sum()
    machine = OneClassSVM(nu=_NU, gamma=_KERNEL_WIDTH / variances[kept].sum()).fit(normal @ axes[:, kept])
    result[known] = machine.predict((tested[known] - mean) / sd @ axes[:, kept]) < 0
    return result


def rises(
    baseline: NDArray[np.float32], tested: NDArray[np.float32]
) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """Return how far outflow is above the baseline's, and whether clearly so.

    Both inputs are (windows, bands, channels), and both results (windows, channels).

    Outflow may rise in the mean of the bands, or in one alone. A low-voltage fast onset does only the latter, since
    it flattens the rest. A band's outflow is skewed, so it is compared on a logarithmic scale.
    """
    normal = baseline.mean(axis=1)
    usual = known_mean(normal)
    overall = tested.mean(axis=1) - usual
    logs = np.log(np.maximum(baseline, _SD_FLOOR))
    middle = known_median(logs)
    clear = tested > np.exp(middle + _LEAST_RISE_SD * MAD_TO_SD * known_median(np.abs(logs - middle)))
    in_a_band = np.where(clear, tested - np.exp(middle), -np.inf).max(axis=1)
    risen = (overall > _LEAST_RISE_SD * np.sqrt(known_mean((normal - usual) ** 2))) | clear.any(axis=1)
    return np.maximum(overall, in_a_band).astype(np.float32), risen


def share(flags: NDArray[np.float32], m: int) -> NDArray[np.float32]:
    """Return P, the share of outliers in the ``m`` windows centred on each (Janca et al. 2011, eq. 8).

    ``flags`` and the result are (windows, channels). Near the ends, the windows that there are count. So P passes
    one half at a lasting change, whatever ``m`` is. It is NaN where its own window is.
    """
    known = np.isfinite(flags)
    rows = np.arange(len(flags))
    firsts, stops = np.maximum(rows - m // 2, 0), np.minimum(rows - m // 2 + m, len(flags))

    def total(values: NDArray[np.bool_]) -> NDArray[np.int64]:
        running = np.pad(np.cumsum(values, axis=0), ((1, 0), (0, 0)))
        return np.asarray(running[stops] - running[firsts], np.int64)

    return np.where(known, total(flags > 0) / np.maximum(total(known), 1), np.nan).astype(np.float32)
