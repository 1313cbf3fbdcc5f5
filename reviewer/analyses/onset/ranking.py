"""Ordering channels, within a seizure and across several."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError
from reviewer.methods.masked import known_mean


def combine(each: Sequence[NDArray[np.floating]]) -> NDArray[np.float64]:
    """The mean over seizures of (channels,) scores, each first scaled to run from 0 to 1.

    A channel is scored on the seizures in which it has a value. A seizure whose scores are all equal gives 0.
    """
    if not len(each):
        raise ReviewerError("There is no seizure to rank the channels by.")
    values = np.array(each, np.float64)
    values -= np.fmin.reduce(values, axis=1, keepdims=True)
    tops = np.fmax.reduce(values, axis=1, keepdims=True)
    return known_mean(values / np.where(tops > 0, tops, 1))


def ranks(values: NDArray[np.floating]) -> NDArray[np.float64]:
    """1 for the highest. Equal values share the best of their places, as in 1, 2, 2, 4. NaN stays NaN.

    The lowest share the last place, so that contacts with no score at all do not come second.
    """
    values = np.asarray(values)
    places = 1.0 + (values[None] > values[:, None]).sum(axis=1)
    places[values == np.fmin.reduce(values, initial=np.nan)] = np.isfinite(values).sum()
    return np.where(np.isnan(values), np.nan, places)
