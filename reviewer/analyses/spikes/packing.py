"""Discharges as the engine's rows, 32 bytes each, since a long study has millions.

A discharge is two rows of facts, then a row of time, channel, amplitude and strength for each spike, the leader
first. A row of facts holds six bytes in each number, and is negative, unlike any time.
"""

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes.epileptiform import STORED
from reviewer.methods import mtr

COLUMNS = 4
TIME, CHANNEL, AMPLITUDE, STRENGTH = range(COLUMNS)

FACTS = np.dtype(
    [
        ("curve", "u1", mtr.ANGLES),
        ("grades", "u1", len(STORED)),
        ("place", "u1"),
        ("contrast", "u1"),
        ("centre", "i1", 2),
        ("channel", "<u2"),
        ("lag_ms", "<i2"),
    ]
)
"""What is kept about a discharge.

``channel`` and ``lag_ms`` say where it peaks, and when after its leader. ``centre`` is that of a scalp field.
"""
RADIUS_STEP, CENTRE_STEP = mtr.LARGEST_RADIUS / 255, 1 / 80

_BYTES = 6
FACT_ROWS = FACTS.itemsize // (COLUMNS * _BYTES)


def pack(
    spikes: NDArray[np.float64], firsts: NDArray[np.int64], facts: NDArray[np.void]
) -> NDArray[np.float64]:
    """Return the (spikes, 4) rows with each discharge's facts put in before it. It begins at one of ``firsts``."""
    octets = np.zeros((FACT_ROWS * len(facts), COLUMNS, 8), np.uint8)
    octets[..., :_BYTES] = facts.view(np.uint8).reshape(-1, COLUMNS, _BYTES)
    return np.insert(spikes, np.repeat(firsts, FACT_ROWS), -1.0 - octets.view("<i8")[..., 0], axis=0)


def unpack(rows: NDArray[np.float64]) -> tuple[NDArray[np.bool_], NDArray[np.int64], NDArray[np.void]]:
    """Return which rows are spikes, where among those each discharge begins, and the discharges' facts."""
    is_spike = rows[:, TIME] >= 0
    heads = np.flatnonzero(~is_spike)
    octets = (-1 - rows[heads].astype("<i8")).astype("<i8", copy=False).view(np.uint8)
    facts = np.ascontiguousarray(octets.reshape(-1, 8)[:, :_BYTES]).reshape(-1).view(FACTS)
    return is_spike, (heads - np.arange(len(heads)))[::FACT_ROWS], facts
