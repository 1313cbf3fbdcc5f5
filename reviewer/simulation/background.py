"""The ongoing activity of the cortex, awake and asleep."""

import numpy as np
import scipy
from numpy.typing import NDArray

from reviewer.simulation.electrodes import mixing
from reviewer.simulation.scenario import Scenario
from reviewer.simulation.vigilance import Hypnogram
from reviewer.simulation.waveforms import Curve, Samples

CHUNK_S = 2
_FRAME_S = 2 * CHUNK_S
# Slow activity is shared over more cortex than fast: each band's upper edge in Hz, and its reach in mm.
_REACHES = ((4, 24.0), (14, 16.0), (30, 11.0), (np.inf, 7.0))
_SPINDLES_PER_MIN = 8


class Background:
    """Noise with the spectrum of the present state, made in frames that overlap by half.

    The squares of the frames' windows add to one, and each frame's second half is carried into the next
    chunk, so the power has no seams while the spectrum is free to change from frame to frame.
    """

    def __init__(self, scenario: Scenario, distances_mm: Curve, hypnogram: Hypnogram) -> None:
        self._random = random = scenario.random("background")
        self._distances_mm, self._hypnogram = distances_mm, hypnogram
        self._time_s = np.arange(_FRAME_S * scenario.rate_hz) / scenario.rate_hz
        self._window = np.sin(np.pi * self._time_s / _FRAME_S).astype(np.float32)
        self._hz = np.arange(len(self._time_s) // 2 + 1) / _FRAME_S
        edges = [0, *np.searchsorted(self._hz, [top_hz for top_hz, _ in _REACHES])]
        self._bands = [
            (slice(2 * low, 2 * high), mixing(distances_mm, reach_mm=reach_mm))
            for low, high, (_, reach_mm) in zip(edges, edges[1:], _REACHES, strict=False)
        ]
        self._regions = mixing(distances_mm, reach_mm=30)
        alpha_hz = random.uniform(8.8, 10.4)
        self._spindle_hz = random.uniform(12.3, 13.7)
        self._spectra = self._unit_power(
            [
                self._aperiodic(),
                self._hz**2 / (1 + (self._hz / 0.9) ** 2) ** 2 * self._peak(0, 3),
                self._peak(5.5, 1.3),
                self._peak(alpha_hz, 0.6),
                self._peak(20, 4),
            ]
        )
        # Each rhythm has its own territory: alpha at one end of the implant, beta at the other.
        along = distances_mm[0] / max(distances_mm[0].max(), 1)
        self._territories = np.exp(0.12 * self._patchwork())
        self._territories[:, 3] *= 0.45 + 1.1 * along
        self._territories[:, 4] *= 1.4 - 0.8 * along
        self._drift = self._patchwork()
        self._centre_s = 0.0
        self._carried = self._frame()[:, len(self._window) // 2 :].copy()

    def next_chunk(self) -> Samples:
        """Return the next ``CHUNK_S`` seconds in µV, as (contacts, samples)."""
        self._centre_s += CHUNK_S
        rising, falling = np.hsplit(self._frame(), 2)
        chunk: Samples = self._carried + rising
        self._carried[:] = falling
        return chunk

    def _aperiodic(self) -> Curve:
        """Return power that falls as 1/f, then more steeply past a knee, behind a 0.5 Hz high-pass filter."""
        hz = self._hz
        return hz**3 / (hz**4 + 0.5**4) / (1 + (hz / 12) ** 1.7)

    def _peak(self, centre_hz: float, width_hz: float) -> Curve:
        return np.exp(-0.5 * ((self._hz - centre_hz) / width_hz) ** 2)

    def _unit_power(self, spectra: list[Curve]) -> Samples:
        """Scale spectra so that coefficients uniform in ±0.5, which are quick to draw, give an rms of 1."""
        power = np.array(spectra)
        power *= 3 * len(self._window) ** 2 / power.sum(axis=1, keepdims=True)
        # Far tails would be subnormal in single precision, which is slow.
        return np.where(power > 1e-12, power, 0).astype(np.float32)

    def _patchwork(self) -> Curve:
        """Draw (contacts, rhythms) values of unit variance, alike on contacts that are near each other."""
        return self._regions @ self._random.standard_normal((len(self._regions), len(self._spectra)))

    def _rms_uv(self) -> Curve:
        """Return this frame's (contacts, rhythms) levels: those of the sleep stage, waxing and waning by region."""
        blend, time_s = self._hypnogram.blend, self._centre_s
        levels_uv = np.array(
            [
                blend(time_s, awake=38, drowsy=40, asleep=42),
                blend(time_s, awake=6, drowsy=18, asleep=58),
                blend(time_s, awake=9, drowsy=24, asleep=18),
                blend(time_s, awake=24, drowsy=9, asleep=3),
                blend(time_s, awake=9, drowsy=7, asleep=4),
            ]
        )
        self._drift = 0.8 * self._drift + 0.6 * self._patchwork()
        rms_uv: Curve = levels_uv * self._territories * np.exp(self._drift * (0.08, 0.25, 0.25, 0.35, 0.3))
        return rms_uv

    def _frame(self) -> Samples:
        parts = self._random.random((len(self._regions), 2 * len(self._hz)), dtype=np.float32)
        parts -= 0.5
        for band, matrix in self._bands:
            parts[:, band] = matrix @ parts[:, band]
        spectrum: NDArray[np.complex64] = parts.view(np.complex64)
        spectrum *= np.sqrt(np.square(self._rms_uv(), dtype=np.float32) @ self._spectra)
        frame: Samples = scipy.fft.irfft(spectrum, overwrite_x=True)
        frame *= self._window
        per_min = self._hypnogram.blend(self._centre_s, awake=0, drowsy=0, asleep=_SPINDLES_PER_MIN)
        if self._random.random() < per_min * CHUNK_S / 60:
            self._add_spindle(frame)
        return frame

    def _add_spindle(self, frame: Samples) -> None:
        """Add a sleep spindle to the frame. Under a grid it is regional, and it slows a little as it goes."""
        random = self._random
        distances_mm = self._distances_mm[random.integers(len(frame))]
        peak_s, duration_s = random.uniform(1, _FRAME_S - 1), random.uniform(0.9, 2)
        time_s = self._time_s - peak_s
        envelope = np.cos(np.pi * np.clip(time_s / duration_s, -0.5, 0.5)) ** 2
        cycles = random.normal(self._spindle_hz, 0.4) * time_s - 0.35 * time_s**2 + random.random()
        oscillation = envelope * np.exp(2j * np.pi * cycles)
        field_uv = random.uniform(70, 130) * np.exp(-((distances_mm / 35) ** 2) + 0.02j * distances_mm)
        for trace, phasor_uv in zip(frame, field_uv, strict=True):
            trace += (phasor_uv.conjugate() * oscillation).real
