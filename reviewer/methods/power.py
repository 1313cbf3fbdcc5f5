"""Power, the baseline detector of Rana et al. 2012."""

import numpy as np
from numpy.typing import NDArray


def power(segment: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return each channel's mean square, from (channels, samples) to (channels,).

    Their sum is eq. 8 of Rana et al. 2012, divided by the segment's length.
    """
    return np.asarray(np.einsum("ct,ct->c", segment, segment) / segment.shape[1], np.float32)
