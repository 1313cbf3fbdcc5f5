"""What a screening finds."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

LEAST_SCORE = 0.25
MOST_CHANNELS = 5


class IctalPattern(IntEnum):
    """The kind of activity by which an episode was found."""

    RHYTHM = 0
    """A sustained rhythm that stands out from the background. Its frequencies tell whether it evolves."""
    SPIKE_WAVE = 1
    """Widespread spike-wave on the scalp."""
    FAST_ONSET = 2
    """An intracranial rhythm that begins as fast activity."""
    DISCHARGES = 3
    """Sharp discharges that go on without a pause, which are told with no background."""


@dataclass(frozen=True)
class Episode:
    """A stretch that may be a seizure. Times count from the first sample. A ``score`` of 1 is the default threshold.

    ``channels`` are the rows that lead, earliest and strongest first. ``start_hz`` is the frequency at
    the onset, and ``end_hz`` that which its evolution leads to, which may be before its end.
    """

    onset_s: float
    end_s: float
    score: float
    channels: tuple[int, ...]
    pattern: IctalPattern
    start_hz: float
    end_hz: float
    generalised: bool = False
    """Whether it starts on both sides of the head at once. Its ``channels`` then say only where it is largest."""


@dataclass(frozen=True)
class Screening:
    """The result of screening one stretch. ``episodes`` are in order of time and never overlap.

    The arrays are (channels, seconds), and NaN where a channel was not analysed.
    """

    strength: NDArray[np.float32]
    """The decibels by which a channel's strongest rhythm stands out from its background, at least 0."""
    size: NDArray[np.float32]
    """The power from 4 to 30 Hz, in dB. It needs no background, so distant times can be compared."""
    patterned: NDArray[np.float32]
    """A score from 0 to 2, which is 1 or more where there are repeated discharges or a rhythm of any frequency."""
    abnormal: NDArray[np.float32]
    """A score like ``patterned``, in which a rhythm counts only if it is slower than a normal one."""
    episodes: tuple[Episode, ...]
