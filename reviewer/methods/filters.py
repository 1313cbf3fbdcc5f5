"""Causal filters, as an amplifier's are: nothing of a seizure leaks to before its onset.

They are designed here, because importing ``scipy.signal`` would delay the first page by a second.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel, needs_stand_in
from reviewer.methods.masked import runs

MAINS_HZ = (50.0, 60.0)
RIPPLE_HZ = 80.0

_MAINS_REACH_HZ = 2.5
_NOTCH_WIDTH_HZ = 2.0
_TIME_CONSTANTS_TO_SETTLE = 7
_LEAST_RINGING = 1000
"""Samples of ringing to allow for: near the Nyquist frequency, a filter rings longer than its time constant says."""


def high_pass(samples: NDArray[np.float32], cutoff_hz: float, rate_hz: float) -> NDArray[np.float32]:
    """Return (channels, samples) through a second-order Butterworth high-pass.

    It starts as if the first value had always been there.
    """
    filtered = samples.copy()
    keep_band(filtered, rate_hz, cutoff_hz)
    return filtered


def keep_band(
    samples: NDArray[np.float32],
    rate_hz: float,
    high_pass_hz: float,
    low_pass_hz: float = 0.0,
    notches_hz: Sequence[float] = (),
) -> None:
    """Filter (channels, samples) in place: ``high_pass``, a fourth-order Butterworth low-pass, and notches.

    A ``low_pass_hz`` of 0 leaves the low-pass out.
    """
    _run_sections(samples, _band_sections(rate_hz, high_pass_hz, low_pass_hz, tuple(notches_hz)))


@dataclass(frozen=True)
class DisplayFilters:
    """A review station's LF (first order), HF (second order) and notch. 0 turns one off.

    An LF for ripples is of the fourth order, since a first-order one leaves slow waves larger than any ripple.
    """

    low_hz: float = 1.0
    high_hz: float = 70.0
    notch_hz: float = 0.0

    @classmethod
    def usual(cls, *, implanted: bool) -> "DisplayFilters":
        """Return the filters that a reader starts with. An implant's let a fast onset through."""
        return cls(high_hz=300.0) if implanted else cls()

    @property
    def is_for_ripples(self) -> bool:
        return self.low_hz >= RIPPLE_HZ

    @property
    def settling_s(self) -> float:
        """The seconds of signal that must precede a page for its edge to be like any other point."""
        low_hz = self.low_hz / 4 if self.is_for_ripples else self.low_hz
        corners_hz = (low_hz, self.high_hz / 2, _NOTCH_WIDTH_HZ / 2 if self.notch_hz else 0.0)
        return max((_TIME_CONSTANTS_TO_SETTLE / (2 * math.pi * hz) for hz in corners_hz if hz), default=0.0)

    def words(self, rate_hz: float) -> str:
        """Name the filters as they act on a signal of this rate, as in "LF 1 Hz, HF 70 Hz, no notch"."""
        each = {"LF": self.low_hz, "HF": self.high_hz, "notch": self.notch_hz}
        return ", ".join(
            f"{name} {hz:g} Hz" if 0 < hz < rate_hz / 2 else f"no {name}" for name, hz in each.items()
        )

    def apply(self, samples: NDArray[np.float32], rate_hz: float) -> None:
        """Filter (channels, samples) in place, starting afresh after NaN.

        A filter at or above the Nyquist frequency has nothing to remove, and is left out. An LF for ripples
        would leave nothing there, and gives NaN.
        """
        if self.is_for_ripples and self.low_hz >= rate_hz / 2:
            samples[:] = np.nan
            return
        sections = self._sections(rate_hz)
        if not len(sections):
            return
        keeps_level = not 0 < self.low_hz < rate_hz / 2
        for piece in _finite_pieces(samples):
            levels = piece[:, :1].copy()
            if needs_stand_in(_run_sections):
                piece[:] = _by_fourier(piece - levels, sections, round(3 * self.settling_s * rate_hz))
            else:
                _run_sections(piece, sections)
            if keeps_level:
                piece += levels

    def _sections(self, rate_hz: float) -> NDArray[np.float64]:
        sections = [np.empty((0, 6))]
        if 0 < self.low_hz < rate_hz / 2:
            sections.append(_butterworth(4 if self.is_for_ripples else 1, self.low_hz, "highpass", rate_hz))
        if 0 < self.high_hz < rate_hz / 2:
            sections.append(_butterworth(2, self.high_hz, "lowpass", rate_hz))
        if 0 < self.notch_hz < rate_hz / 2:
            sections.append(_notch(self.notch_hz, rate_hz))
        return np.vstack(sections)


def mains_frequency(samples: NDArray[np.float32], rate_hz: float, *, share: float = 0.5) -> float | None:
    """Return the hum's own frequency, to a tenth of a hertz, if over this share of the channels hum.

    A channel hums if it has a peak near 50 or 60 Hz of ten times the power beside it. A generator, a weak grid or
    a wrong sampling rate moves the peak by more than a notch is wide.
    """
    samples = samples[np.isfinite(samples).all(axis=1)]
    if not len(samples) or samples.shape[1] < 2 * rate_hz or rate_hz < 110:
        return None
    frequencies, density = np.fft.rfftfreq(round(rate_hz), 1 / rate_hz), _welch(samples, round(rate_hz))
    found = []
    for mains_hz in (hz for hz in MAINS_HZ if hz + _MAINS_REACH_HZ + 1 < rate_hz / 2):
        distance = np.abs(frequencies - mains_hz)
        near = np.flatnonzero(distance < _MAINS_REACH_HZ)
        beside = np.median(density[:, (distance > _MAINS_REACH_HZ + 1) & (distance < 7)], axis=1)
        humming = density[:, near].max(axis=1) > 10 * beside
        if humming.mean() > share:
            power = density[humming].sum(axis=0, dtype=np.float64)
            peak = near[power[near].argmax()]
            below, top, above = np.sqrt(power[peak - 1 : peak + 2])
            # A sine wave's place between the bins of a Hann window, in closed form.
            hz = frequencies[peak] + frequencies[1] * 2 * (above - below) / (below + 2 * top + above)
            found.append((humming.mean(), mains_hz if abs(hz - mains_hz) < 0.08 else round(float(hz), 1)))
    return max(found)[1] if found else None


def nominal_mains(hum_hz: float) -> float:
    """Return 50 or 60, whichever is nearer."""
    return min(MAINS_HZ, key=lambda hz: abs(hz - hum_hz))


def _finite_pieces(samples: NDArray[np.float32]) -> Iterator[NDArray[np.float32]]:
    """Yield views that cover all finite samples: the whole array where possible."""
    finite = np.isfinite(samples)
    if finite.all():
        yield samples
        return
    for row, known in enumerate(finite):
        for first, stop in runs(known):
            yield samples[row : row + 1, first:stop]


def _by_fourier(
    samples: NDArray[np.float32], sections: NDArray[np.float64], ringing: int
) -> NDArray[np.float64]:
    """Apply the sections as a product of spectra, with room for the samples in which the filter rings out."""
    length = 1 << (samples.shape[1] + ringing + _LEAST_RINGING).bit_length()
    response = np.prod(np.fft.rfft(sections[:, :3], length) / np.fft.rfft(sections[:, 3:], length), axis=0)
    return np.fft.irfft(np.fft.rfft(samples, length) * response)[:, : samples.shape[1]]


@kernel
def _step(
    value: float, state: tuple[float, float], section: tuple[float, float, float, float, float]
) -> tuple[float, tuple[float, float]]:
    b0, b1, b2, a1, a2 = section
    result = b0 * value + state[0]
    return result, (b1 * value + state[1] - a1 * result, b2 * value - a2 * result)


@kernel
def _run_sections(samples: NDArray[np.float32], sections: NDArray[np.float64]) -> None:
    """Do as ``scipy.signal.sosfilt`` does, in place, on each channel less its first value.

    Four channels at a time hide each other's wait for the last output.
    """
    last = len(samples) - 1
    for a in range(0, len(samples) if samples.size else 0, 4):
        for channel in range(a, min(a + 4, len(samples))):
            level = samples[channel, 0]
            for n in range(samples.shape[1]):
                samples[channel, n] -= level
        row_a, row_b = samples[a], samples[min(a + 1, last)]
        row_c, row_d = samples[min(a + 2, last)], samples[min(a + 3, last)]
        for row in sections:
            section = (row[0], row[1], row[2], row[4], row[5])
            state_a = state_b = state_c = state_d = (0.0, 0.0)
            for n in range(len(row_a)):
                out_a, state_a = _step(row_a[n], state_a, section)
                out_b, state_b = _step(row_b[n], state_b, section)
                out_c, state_c = _step(row_c[n], state_c, section)
                out_d, state_d = _step(row_d[n], state_d, section)
                row_a[n], row_b[n], row_c[n], row_d[n] = out_a, out_b, out_c, out_d


@lru_cache(maxsize=32)
def _band_sections(
    rate_hz: float, high_pass_hz: float, low_pass_hz: float, notches_hz: tuple[float, ...]
) -> NDArray[np.float64]:
    sections = [_butterworth(2, high_pass_hz, "highpass", rate_hz)]
    if low_pass_hz:
        sections.append(_butterworth(4, low_pass_hz, "lowpass", rate_hz))
    return np.vstack([*sections, *(_notch(hz, rate_hz) for hz in notches_hz)])


def _welch(samples: NDArray[np.float32], length: int) -> NDArray[np.float32]:
    """Return the (channels, frequencies) power, in no particular unit, from Hann windows that overlap by half."""
    windows = sliding_window_view(samples, length, axis=1)[:, :: length - length // 2]
    taper = np.hanning(length + 1)[:-1].astype(np.float32)
    spectra = np.fft.rfft((windows - windows.mean(axis=2, keepdims=True)) * taper)
    return np.asarray((spectra.real**2 + spectra.imag**2).mean(axis=1), np.float32)


@lru_cache(maxsize=16)
def _notch(hz: float, rate_hz: float) -> NDArray[np.float64]:
    """Return the filter of ``scipy.signal.iirnotch``, as one section."""
    _require_below_nyquist(hz, rate_hz)
    gain = 1 / (1 + math.tan(math.pi * _NOTCH_WIDTH_HZ / rate_hz))
    middle = -2 * gain * math.cos(2 * math.pi * hz / rate_hz)
    return np.array([[gain, middle, gain, 1, middle, 2 * gain - 1]])


@lru_cache(maxsize=64)
def _butterworth(
    order: int, cutoff_hz: float, kind: Literal["lowpass", "highpass"], rate_hz: float
) -> NDArray[np.float64]:
    """Return ``scipy.signal.butter``'s filter as (sections, 6), by the bilinear transform of each pair of poles."""
    _require_below_nyquist(cutoff_hz, rate_hz)
    k = math.tan(math.pi * cutoff_hz / rate_hz)
    gain, sign = (k, 1) if kind == "lowpass" else (1, -1)
    sections = [[gain, sign * gain, 0, k + 1, k - 1, 0]] if order % 2 else []
    for pair in reversed(range(order // 2)):
        damping = 2 * k * math.sin(math.pi * (2 * pair + 1) / (2 * order))
        poles = [k * k + damping + 1, 2 * (k * k - 1), k * k - damping + 1]
        sections.append([gain**2, 2 * sign * gain**2, gain**2, *poles])
    unscaled = np.array(sections, np.float64)
    return np.asarray(unscaled / unscaled[:, 3:4])


def _require_below_nyquist(hz: float, rate_hz: float) -> None:
    if not 0 < hz < rate_hz / 2:
        raise ValueError(f"a filter at {hz:g} Hz is not between 0 and half the rate of {rate_hz:g} Hz")
