"""Simulated signals for the screening, and a short way to screen them."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from reviewer.methods.filters import high_pass
from reviewer.methods.screening import (
    HIGH_PASS_HZ,
    RATE_HZ,
    RULES,
    Episode,
    Rules,
    Screening,
    Sites,
    screen,
)

Signal = NDArray[np.float64]

CHANNELS = 8
CHAIN = np.array(list(pairwise(range(CHANNELS))))
FOCAL = np.array([0, 0.1, 0.3, 1, 0.4, 0.2, 0, 0])[:, None]
WIDE = np.array([1, 0.4, 0.9, 0.2, 0.8, 0.3, 1, 0.5])[:, None]
ONE_CONTACT = np.eye(CHANNELS)[3][:, None]


def unknown_sites(channels: int) -> Sites:
    """Return referential channels that have no place on the scalp."""
    return Sites(np.repeat(np.arange(channels)[:, None], 2, axis=1), np.full((channels, 2), np.nan))


TWO_SIDES = Sites(
    unknown_sites(CHANNELS).electrodes,
    np.array([(x, y) for x in (-0.6, 0.6) for y in (0.9, 0.3, -0.3, -0.9)]),
)
ALONG_EACH_SIDE = np.delete(CHAIN, 3, axis=0)


def background(seconds: float = 150) -> Signal:
    white = np.random.default_rng(0).standard_normal((CHANNELS, round(seconds * RATE_HZ)))
    coloured = np.asarray(signal.lfilter([1], [1, -0.9], white))
    return coloured / float(coloured.std())


def add(samples: Signal, onset_s: float, event: Signal) -> Signal:
    first = round(onset_s * RATE_HZ)
    samples[:, first : first + event.shape[1]] += event
    return samples


def chirp(from_hz: float, to_hz: float, seconds: float) -> Signal:
    return np.sin(2 * np.pi * np.cumsum(np.linspace(from_hz, to_hz, round(seconds * RATE_HZ))) / RATE_HZ)


def spike_wave(seconds: float, *, spikes: float = 1.5) -> Signal:
    phase = np.arange(round(seconds * RATE_HZ)) * 3 / RATE_HZ % 1
    return np.asarray(np.sin(2 * np.pi * phase) + spikes * np.exp(-0.5 * ((phase - 0.75) / 0.03) ** 2))


def spikes_at(rate_hz: float, seconds: float, *, width_s: float = 0.012) -> Signal:
    since_s = np.arange(round(seconds * RATE_HZ)) / RATE_HZ % (1 / rate_hz)
    return np.exp(-0.5 * ((since_s - 0.06) / width_s) ** 2)


def seizure() -> Signal:
    return add(background(), 80, 8 * FOCAL * chirp(8, 3, 40))


def screened(
    samples: Signal,
    *,
    scalp: bool = True,
    usable: NDArray[np.bool_] | None = None,
    neighbours: NDArray[np.int64] = CHAIN,
    bandwidth_hz: float = 128,
    sites: Sites | None = None,
    rules: Rules = RULES,
    is_start: bool = True,
) -> Screening:
    if usable is None:
        usable = np.ones((len(samples), -(-samples.shape[1] // RATE_HZ)), np.bool_)
    return screen(
        high_pass(samples.astype(np.float32), HIGH_PASS_HZ, RATE_HZ),
        usable,
        scalp=np.full(len(samples), scalp),
        neighbours=neighbours,
        bandwidth_hz=bandwidth_hz,
        sites=sites or unknown_sites(len(samples)),
        rules=rules,
        is_start=is_start,
    )


def detections(screening: Screening) -> list[Episode]:
    return [each for each in screening.episodes if each.score >= 1]
