"""The phase-slope index (Nolte et al. 2008), as Rana et al. 2012 use it to detect seizures."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import lanes
from reviewer.methods.kernel import kernel
from reviewer.methods.lanes import WIDTH, Lanes, load, pick, spread, store

RATE_HZ = 100.0
HIGH_PASS_HZ = 1.0
BAND_HZ = (1.0, 11.0)
SHORTEST_SEGMENT_S = 2.0
LOWEST_RATE_HZ = 25.0
"""Below this, the band does not fit under the resampling filter's cutoff."""

# Identical channels have a slope and an SD that are both rounding noise. Real SDs are 0.01 and more.
_SD_FLOOR = 1e-4
_IMAGINARY, _WEIGHT, _BIN = WIDTH, 2 * WIDTH, 3 * WIDTH
"""Where the parts of a frequency's bin lie in the spectra, after its real part, and the size of a bin."""
_SLOPE = _WEIGHT


def window_length(segment_samples: int) -> int:
    """Return a window's samples: 4 s for the paper's 0.25 Hz resolution, or fewer so that the jackknife keeps nine."""
    return min(round(4 * RATE_HZ), segment_samples // 10 * 2)


def phase_slope(
    segment: NDArray[np.float32], *, window: int | None = None
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the slope before normalising (Rana et al. 2012, eq. 3) and its jackknife SD.

    The spectra are from Hann windows that overlap by half. ``segment`` is (channels, samples) at 100 Hz. Both
    results are (channels, channels); the slope is positive where the row leads. A flat channel's is 0.
    """
    window = window or window_length(segment.shape[1])
    if not 2 <= window <= segment.shape[1]:
        raise ValueError(f"a window of {window} samples does not fit into {segment.shape[1]}")
    return _slope_and_sd(_spectra(segment, window), len(segment))


def phase_slope_index(segment: NDArray[np.float32], *, window: int | None = None) -> NDArray[np.float32]:
    """Return the slope in units of its SD (Rana et al. 2012, eq. 4).

    ``segment`` is (channels, samples) at 100 Hz. Returns (channels, channels), positive where the row leads.
    """
    slope, sd = phase_slope(segment, window=window)
    return np.asarray(slope / np.maximum(sd, _SD_FLOOR), np.float32)


def outflow(psi: NDArray[np.float32], *, significance: float = 2.0) -> NDArray[np.float32]:
    """Sum each channel's significant PSI to all others (Rana et al. 2012, eq. 6).

    ``psi`` is (channels, channels), positive where the row leads. Returns (channels,), at least 0.
    """
    return np.asarray(np.where(psi >= significance, psi, 0).sum(axis=1), np.float32)


@lru_cache(maxsize=8)
def _fourier_basis(window: int) -> NDArray[np.float32]:
    """Return mean removal, taper and the band's DFT as a matrix, which beats an FFT for so few frequencies.

    Phases count from the window's middle, which changes no cross-spectrum. The cosines are then even and the
    sines odd, so half of each will do: (cosine and sine, frequencies, samples of half a window).
    """
    frequencies_hz = np.fft.rfftfreq(window, 1 / RATE_HZ)
    in_band = (frequencies_hz > BAND_HZ[0] - 1e-9) & (frequencies_hz < BAND_HZ[1] + 1e-9)
    times_s = (np.arange(window) - (window - 1) / 2) / RATE_HZ
    phases = -2 * np.pi * np.outer(frequencies_hz[in_band], times_s)
    basis = np.array([np.cos(phases), np.sin(phases)]) * np.hanning(window)
    basis -= basis.mean(axis=2, keepdims=True)
    basis[..., times_s == 0] /= 2  # A middle sample is folded onto itself.
    return np.ascontiguousarray(basis[..., times_s <= 0], np.float32)


def _spectra(segment: NDArray[np.float32], window: int) -> NDArray[np.float32]:
    """Return (groups of channels, frequencies, windows, 3, lanes): the real part, imaginary part and weight."""
    basis, count = _fourier_basis(window), (segment.shape[1] - window) // (window // 2) + 1
    spectra = lanes.scratch(-(-len(segment) // WIDTH), basis.shape[1], count, 3)
    samples = np.ascontiguousarray(segment, np.float32)
    _transform(samples, basis, lanes.scratch(window), lanes.scratch(basis.shape[2], 2), spectra)
    _whiten(spectra)
    return spectra


def _slope_and_sd(
    spectra: NDArray[np.float32], channels: int
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    slope, sd = np.zeros((2, channels, channels), np.float32)
    _jackknife(spectra, lanes.scratch(WIDTH, spectra.shape[2] + 1, 3), slope, sd)
    return slope, sd


@kernel
def _transform(
    segment: NDArray[np.float32],
    basis: NDArray[np.float32],
    part: NDArray[np.float32],
    folded: NDArray[np.float32],
    spectra: NDArray[np.float32],
) -> None:
    """Fill ``spectra`` from each window's first half plus and minus its mirrored second."""
    window, (_, frequencies, half) = len(part), basis.shape
    last, sines, count = frequencies - 1, frequencies * half, spectra.shape[2]
    stride = count * _BIN
    for group in range(len(spectra)):
        for k in range(count):
            first, to = k * (window // 2), group * frequencies * stride + k * _BIN
            lanes.interleave(segment, group * WIDTH, first, first + window, part)
            for n in range(half):
                early, late = load(part, n * WIDTH), load(part, (window - 1 - n) * WIDTH)
                store(folded, 2 * n * WIDTH, early + late)
                store(folded, (2 * n + 1) * WIDTH, early - late)
            for a in range(0, frequencies, 3):  # Three frequencies share each load of the samples.
                b, c = min(a + 1, last), min(a + 2, last)
                a_re = a_im = b_re = b_im = c_re = c_im = spread(0)
                for n in range(half):
                    even, odd = load(folded, 2 * n * WIDTH), load(folded, (2 * n + 1) * WIDTH)
                    a_re, a_im = (
                        a_re + even * pick(basis, a * half + n),
                        a_im + odd * pick(basis, sines + a * half + n),
                    )
                    b_re, b_im = (
                        b_re + even * pick(basis, b * half + n),
                        b_im + odd * pick(basis, sines + b * half + n),
                    )
                    c_re, c_im = (
                        c_re + even * pick(basis, c * half + n),
                        c_im + odd * pick(basis, sines + c * half + n),
                    )
                store(spectra, to + a * stride, a_re)
                store(spectra, to + a * stride + _IMAGINARY, a_im)
                store(spectra, to + b * stride, b_re)
                store(spectra, to + b * stride + _IMAGINARY, b_im)
                store(spectra, to + c * stride, c_re)
                store(spectra, to + c * stride + _IMAGINARY, c_im)


@kernel
def _whiten(spectra: NDArray[np.float32]) -> None:
    """Scale each frequency to unit power over the windows, which keeps float32 in range, and fill in the weights.

    A weight undoes the loss of power when its window is left out. It belongs to a single channel, so the loop over
    pairs needs no square root.
    """
    groups, frequencies, count, _, _ = spectra.shape
    stride = count * _BIN
    for group in range(groups):
        for f in range(frequencies):
            first = (group * frequencies + f) * stride
            peak, power, later = spread(1e-30), spread(1e-20), spread(0)
            for at in range(first, first + stride, _BIN):
                re, im = load(spectra, at), load(spectra, at + _IMAGINARY)
                peak = lanes.maximum(
                    lanes.maximum(re, re * -1), lanes.maximum(lanes.maximum(im, im * -1), peak)
                )
            # The others' power is summed from both ends. Taking a window's own from the total would cancel digits.
            for at in range(first, first + stride, _BIN):
                re, im = load(spectra, at) / peak, load(spectra, at + _IMAGINARY) / peak
                store(spectra, at, re)
                store(spectra, at + _IMAGINARY, im)
                store(spectra, at + _WEIGHT, power)
                power = power + re * re + im * im
            scale = spread(1) / lanes.sqrt(power)
            for at in range(first + stride - _BIN, first - 1, -_BIN):
                re, im = load(spectra, at) * scale, load(spectra, at + _IMAGINARY) * scale
                others = lanes.maximum(load(spectra, at + _WEIGHT) / power + later, spread(1e-6))
                store(spectra, at, re)
                store(spectra, at + _IMAGINARY, im)
                store(spectra, at + _WEIGHT, others)
                if f:
                    below = at - stride + _WEIGHT
                    store(spectra, below, spread(1) / lanes.sqrt(load(spectra, below) * others))
                later = later + re * re + im * im


@kernel
def _jackknife(
    spectra: NDArray[np.float32],
    running: NDArray[np.float32],
    slope: NDArray[np.float32],
    sd: NDArray[np.float32],
) -> None:
    """Fill ``slope`` and ``sd``. The cross-spectrum without a window is the total less that window's.

    Two groups of channels go up the frequencies together, which keeps all that they need in the nearest cache.
    ``running`` is (channels of a group, windows + 1, 3, lanes): the cross-spectrum at the frequency below, and the
    slope so far. These are without each window, and last with all.
    """
    groups, frequencies, count, _, _ = spectra.shape
    stride, row = count * _BIN, (count + 1) * _BIN
    for group in range(groups):
        stop = min((group + 1) * WIDTH, len(slope))
        for first in range(0, stop, WIDTH):
            members = min(stop - 1 - first, WIDTH)
            for at in range(0, members * row, WIDTH):
                store(running, at, spread(0))
            for f in range(frequencies):
                others, below = (group * frequencies + f) * stride, _WEIGHT - stride if f else _WEIGHT
                for i in range(members):
                    own, kept = (first // WIDTH * frequencies + f) * stride + i, i * row
                    total_re = total_im = spread(0)
                    for at in range(0, stride, _BIN):
                        a, b = pick(spectra, own + at), pick(spectra, own + at + _IMAGINARY)
                        re, im = load(spectra, others + at), load(spectra, others + at + _IMAGINARY)
                        total_re, total_im = total_re + (a * re + b * im), total_im + (b * re - a * im)
                    for at in range(0, stride, _BIN):
                        a, b = pick(spectra, own + at), pick(spectra, own + at + _IMAGINARY)
                        re, im = load(spectra, others + at), load(spectra, others + at + _IMAGINARY)
                        weight = pick(spectra, own + at + below) * load(spectra, others + at + below)
                        _climb(
                            running, kept + at, total_re - a * re - b * im, total_im - b * re + a * im, weight
                        )
                    _climb(running, kept + stride, total_re, total_im, spread(1))
            for i in range(members):
                mean = squares = spread(0)
                for at in range(i * row, i * row + stride, _BIN):
                    mean = mean + load(running, at + _SLOPE) / count
                for at in range(i * row, i * row + stride, _BIN):
                    deviation = load(running, at + _SLOPE) - mean
                    squares = squares + deviation * deviation
                store(running, i * row, lanes.sqrt(squares / (count - 1) * count))
                for j in range(max(group * WIDTH, first + i + 1), stop):
                    with_all = running[i, count, 2, j % WIDTH]
                    slope[first + i, j], slope[j, first + i] = with_all, -with_all
                    sd[first + i, j] = sd[j, first + i] = running[i, 0, 0, j % WIDTH]


@kernel
def _climb(running: NDArray[np.float32], at: int, re: Lanes, im: Lanes, weight: Lanes) -> None:
    """Add the turn of a cross-spectrum since the frequency below to its slope, and keep it for the next."""
    turn = load(running, at) * im - load(running, at + _IMAGINARY) * re
    store(running, at, re)
    store(running, at + _IMAGINARY, im)
    store(running, at + _SLOPE, load(running, at + _SLOPE) + weight * turn)
