"""The course of one seizure at its source."""

from collections.abc import Iterator

import numpy as np

from reviewer.simulation.truth import OnsetPattern, Seizure
from reviewer.simulation.waveforms import Curve, band_noise, bump, ramp, spike

FINE_HZ = 4096
"""Traces are kept this finely so that conduction delays need not be whole samples."""
_FIRST_PEAK_S = 0.08


class SimulatedDischarges:
    """An onset pattern, then a rhythm that grows and slows, then clonic bursts, as traces that peak near 1.

    The sharp and the slow parts are kept apart because every contact sees its own mixture of them.
    Fast activity starts at ``fast_s``, if there is any, the rhythm at ``rhythm_s``, the bursts at ``clonic_s``.
    """

    def __init__(self, seizure: Seizure, random: np.random.Generator, *, rate_hz: int) -> None:
        self._random, self._duration_s, self._rate_hz = random, seizure.duration_s, rate_hz
        self._time_s = np.arange(round(seizure.duration_s * FINE_HZ)) / FINE_HZ
        self.fast, self.sharp, self.slow = np.zeros((3, len(self._time_s)))
        self.fast_s: float | None = None
        self.rhythm_s = 0.0
        fast_for_s = random.uniform(3, 5)
        # A seizure that stays focal has little of a clonic phase.
        self.clonic_s = seizure.duration_s * (random.uniform(0.68, 0.76) + (0.14 if seizure.is_focal else 0))
        for peak_s, period_s, size in self._add_onset(seizure.pattern, fast_for_s):
            self._add_spike(peak_s, size, width=0.7 + 1.8 * period_s)
            self._add_wave(peak_s, size, period_s)
        for peaks_s, size in self._bursts():
            for order, peak_s in enumerate(peaks_s):
                self._add_spike(peak_s, size * 0.9**order * random.lognormal(0, 0.15), width=1)
            self._add_wave(peaks_s[-1], size, random.uniform(0.38, 0.5))
        # A trace's first value is also read for the times before the onset.
        for trace in (self.sharp, self.slow):
            trace *= ramp(self._time_s / (_FIRST_PEAK_S / 2))

    def _add_onset(self, pattern: OnsetPattern, fast_for_s: float) -> Iterator[tuple[float, float, float]]:
        """Lay down the onset pattern, and return the rhythm that it evolves into."""
        match pattern:
            case OnsetPattern.SHARP_RHYTHM:
                return self._rhythm(*self._add_sharp_rhythm())
            case OnsetPattern.SPIKE_AND_WAVE:
                return self._rhythm(*self._add_spike_and_wave())
            case OnsetPattern.PERIODIC_SPIKES:
                self._add_fast_activity(self._add_periodic_spikes(), fast_for_s)
            case OnsetPattern.POLYSPIKES:
                self._add_fast_activity(self._add_polyspikes(), fast_for_s)
            case OnsetPattern.LOW_VOLTAGE_FAST:
                self._add_fast_activity(0, fast_for_s)
        return self._rhythm(self._random.uniform(8.5, 9.5), 0.8)

    def _add_periodic_spikes(self) -> float:
        """Add high spikes at 0.5 to 2 Hz that quicken and gather after-discharges, and return when they end."""
        random = self._random
        length_s = min(random.uniform(8, 20), 0.25 * self._duration_s)
        first_hz, last_hz = random.uniform(0.65, 0.95), random.uniform(1.2, 1.7)
        time_s = _FIRST_PEAK_S
        while True:
            progress = time_s / length_s
            size = (1.15 + 0.3 * progress) * random.lognormal(0, 0.1)
            self._add_spike(time_s, size, width=1.5)
            self._add_wave(time_s, 0.9 * size, random.uniform(0.38, 0.48))
            for after_s in 0.03 + random.uniform(0.03, 0.045, random.poisson(4 * progress**2)).cumsum():
                self._add_spike(time_s + after_s, random.uniform(0.08, 0.22), width=0.6)
            if progress >= 1:
                return time_s + 0.1
            time_s += random.lognormal(0, 0.09) / (first_hz + (last_hz - first_hz) * progress)

    def _add_polyspikes(self) -> float:
        """Add one brief burst of high spikes on a slow shift, closed by a wave, and return when it ends."""
        random = self._random
        length_s, hz = random.uniform(0.9, 1.8), random.uniform(17, 22)
        time_s = _FIRST_PEAK_S
        while time_s < length_s:
            progress = time_s / length_s
            size = (0.6 + 0.6 * np.sin(np.pi * progress**0.7)) * random.lognormal(0, 0.25)
            self._add_spike(time_s, size, width=0.8)
            self._add_wave(time_s, 0.3, 0.4)
            time_s += random.lognormal(0.25 * progress, 0.24) / hz
        self._add_wave(time_s - 0.1, 1.3, 0.55)
        return time_s

    def _add_sharp_rhythm(self) -> tuple[float, float]:
        """Add theta or alpha in arches, pointed downwards, that builds from low voltage and sharpens.

        Returns the frequency and the shortfall in size with which the rhythm carries on.
        """
        random = self._random
        length_s, hz = min(random.uniform(6, 11), 0.22 * self._duration_s), random.uniform(6, 10.5)
        time_s, wander = _FIRST_PEAK_S, 0.0
        while time_s < length_s:
            progress = time_s / length_s
            wander = 0.85 * wander + random.normal(0, 0.02)
            period_s = random.lognormal(wander + 0.1 * progress, 0.04) / hz
            size = (0.2 + 0.22 * progress) * random.lognormal(3 * wander, 0.1)
            self._add_spike(time_s, size * (0.4 + 0.55 * progress), width=0.7 + 1.8 * period_s)
            near = self._around(time_s)
            cycles = np.clip((self._time_s[near] - time_s) / period_s, -1, 1)
            arch = np.cos(2 * np.pi * cycles) * np.cos(np.pi * cycles / 2) ** 2
            self.sharp[near] -= size * 0.55 * (1 - 0.8 * progress**2) * arch
            time_s += period_s
        self.rhythm_s = time_s
        return 0.9 * hz, 0.15

    def _add_spike_and_wave(self) -> tuple[float, float]:
        """Add complexes at 2 to 4 Hz, large from the first, which at last quicken and lose their waves.

        Returns the frequency and the shortfall in size with which the rhythm carries on.
        """
        random = self._random
        length_s = min(random.uniform(10, 18), 0.35 * self._duration_s)
        first_hz, last_hz = random.uniform(2.3, 3.3), random.uniform(5.5, 7)
        time_s = _FIRST_PEAK_S
        while time_s < length_s:
            quickening = max(0, time_s / length_s - 0.55) / 0.45
            period_s = random.lognormal(0, 0.06) / (first_hz * (last_hz / first_hz) ** quickening)
            size = (0.85 - 0.3 * quickening) * (1 - 0.35 * np.exp(-time_s))
            self._add_spike(time_s, size * (1.45 - 0.45 * quickening) * random.lognormal(0, 0.14), width=1.1)
            self._add_wave(time_s, size * (1.8 - 0.8 * quickening), period_s)
            time_s += period_s
        self.rhythm_s = time_s
        return last_hz, 0

    def _add_fast_activity(self, start_s: float, length_s: float) -> None:
        """Add a falling chirp that wanders in pitch and size, and fades as the rhythm takes over."""
        self.fast_s, self.rhythm_s = start_s, start_s + length_s
        time_s = np.maximum(self._time_s - start_s, 0)
        pitch, size = band_noise(self._random, (2, len(time_s)), low_hz=0.5, high_hz=6, rate_hz=FINE_HZ)
        first_hz = min(self._random.uniform(42, 52), 0.36 * self._rate_hz)
        hz = first_hz * (0.45 + 0.55 * np.exp(-time_s / length_s)) * (1 + 0.07 * pitch)
        envelope = ramp(time_s / 0.3) * (0.55 + 0.45 * ramp(time_s / length_s))
        envelope *= 1 - ramp((time_s - length_s) / 4)
        self.fast += envelope * np.exp(0.25 * size) * np.sin(2 * np.pi * np.cumsum(hz) / FINE_HZ)

    def _rhythm(self, first_hz: float, shortfall: float) -> Iterator[tuple[float, float, float]]:
        """Yield each discharge's time, the interval to the next, and its size, at first too small by ``shortfall``."""
        random = self._random
        last_hz = random.uniform(2.8, 3.2)
        time_s, wander = self.rhythm_s, 0.0
        while time_s < self.clonic_s:
            age_s = time_s - self.rhythm_s
            progress = age_s / (self.clonic_s - self.rhythm_s)
            wander = 0.9 * wander + random.normal(0, 0.02)
            hz = first_hz * (last_hz / first_hz) ** progress
            period_s = random.lognormal(wander, 0.05 + 0.05 * progress) / hz
            size = (1 - shortfall * np.exp(-age_s / 3)) * (0.5 + 0.5 * progress**0.7)
            yield time_s, period_s, size * random.lognormal(wander, 0.13)
            time_s += period_s
        self.clonic_s = time_s

    def _bursts(self) -> Iterator[tuple[Curve, float]]:
        """Yield the peak times and size of each clonic burst of polyspikes.

        Their intervals lengthen, and are stretched so that the last burst ends the seizure.
        """
        random = self._random
        length_s = self._duration_s - 0.8 - self.clonic_s
        starts_s = [0.0]
        while starts_s[-1] < length_s:
            starts_s.append(
                starts_s[-1] + 0.42 * 4.5 ** (starts_s[-1] / length_s) * random.lognormal(0, 0.13)
            )
        for progress in np.array(starts_s) / starts_s[-1]:
            gaps_s = random.uniform(0.055, 0.085, random.integers(1, 3) + round(2 * progress) - 1)
            yield self.clonic_s + progress * length_s + np.r_[0, gaps_s.cumsum()], random.lognormal(0.05, 0.1)

    def _around(self, time_s: float) -> slice:
        return slice(max(0, round((time_s - 0.3) * FINE_HZ)), round((time_s + 1) * FINE_HZ))

    def _add_spike(self, peak_s: float, size: float, *, width: float) -> None:
        near = self._around(peak_s)
        width *= self._random.lognormal(0, 0.12)
        self.sharp[near] += size * spike(self._time_s[near] - peak_s, width=width, rate_hz=self._rate_hz)

    def _add_wave(self, peak_s: float, size: float, period_s: float) -> None:
        """Add the negative wave after a spike, and the positivity that an AC amplifier balances it with."""
        near = self._around(peak_s)
        # The wave comes into its own only when the rhythm is slow enough to leave room for it.
        size *= min(1, period_s / 0.3) * self._random.lognormal(0, 0.2)
        time_s = self._time_s[near] - peak_s - 0.5 * period_s
        for height, width_s in ((-1.4, 0.16 * period_s), (0.7, 0.36 * period_s)):
            self.slow[near] += (
                size * height * bump(time_s, rise_s=width_s, fall_s=width_s, rate_hz=self._rate_hz)
            )
