"""The normal EEG of an adult at the 10-20 sites, awake, drowsy and in stage N2, and spikes as the scalp shows them."""

import math
from collections.abc import Iterator

import numpy as np

from reviewer.recording import ten_twenty
from reviewer.simulation.background import CHUNK_S
from reviewer.simulation.electrodes import SpatialContact, distances_mm
from reviewer.simulation.scenario import Scenario
from reviewer.simulation.transients import Effect
from reviewer.simulation.truth import Routine, Spike
from reviewer.simulation.vigilance import Hypnogram
from reviewer.simulation.waveforms import Curve, Samples, band_noise, bump, ramp, spike
from reviewer.spans import Span

SITES = (
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2",
)  # fmt: skip
_HEAD_RADIUS_MM = 90.0
_ALPHA_HZ, _SPINDLE_HZ = 10.0, 13.0


def contact_at(site: str) -> SpatialContact:
    """Place a site on a sphere, on whose equator lie the sites from Fpz over T7 to Oz."""
    right, front = ten_twenty.position(site) or (0.0, 0.0)
    from_top, around = math.hypot(right, front) * math.pi / 2, math.atan2(front, right)
    ring_mm, height_mm = _HEAD_RADIUS_MM * math.sin(from_top), _HEAD_RADIUS_MM * math.cos(from_top)
    return SpatialContact(site, ring_mm * math.cos(around), ring_mm * math.sin(around), height_mm)


def distances_from(source: str) -> Curve:
    """Return each site's distance in mm from a source, which may lie at a site that has no electrode.

    The nearest electrode's distance is taken out, so that a Gaussian field is 1 there.
    """
    squares = distances_mm([contact_at(site) for site in (source, *SITES)])[0, 1:] ** 2
    distances: Curve = np.sqrt(squares - squares.min())
    return distances


def _field(**shares: float) -> Curve:
    """Return a (sites, 1) field from its share at the named sites. A left site's twin on the right has the same."""

    def on_the_left(site: str) -> str:
        return f"{site[:-1]}{int(site[-1]) - 1}" if site[-1] in "248" else site

    return np.array([[shares.get(on_the_left(site), 0.0)] for site in SITES])


_SIDE = np.array([[np.sign(round(contact_at(site).x_mm))] for site in SITES])
"""This is -1 on the left, 0 in the midline and 1 on the right."""
_ALPHA = _field(O1=1, P3=0.47, Pz=0.5, P7=0.47, T7=0.15, C3=0.15, Cz=0.16, F7=0.04, F3=0.04, Fz=0.04)
_BETA = _field(Fp1=0.8, F3=1, Fz=1, C3=0.9, Cz=0.9, F7=0.7, T7=0.6, P3=0.5, Pz=0.5, P7=0.4, O1=0.4)
_SLEEP = _field(Fp1=0.85, F3=0.9, Fz=0.95, C3=0.9, Cz=1, F7=0.85, T7=0.9, P3=0.9, Pz=0.95, P7=0.95, O1=1)
_MUSCLE = _field(Fp1=0.7, F7=0.8, T7=1, F3=0.3, P7=0.4, C3=0.15, O1=0.2, P3=0.1, Fz=0.1)
_EYES_UP = _field(Fp1=1, F7=0.35, F3=0.3, Fz=0.27, T7=0.08, C3=0.08, Cz=0.07, P3=0.02, Pz=0.02, P7=0.02)
_EYES_RIGHT = _SIDE * _field(F7=1, Fp1=0.4, T7=0.35, F3=0.25, C3=0.08, P7=0.08)
_VERTEX = _field(Cz=1, C3=0.6, Fz=0.45, Pz=0.4, F3=0.27, P3=0.24, T7=0.12, F7=0.06, P7=0.06, Fp1=0.05)
_K_COMPLEX = _field(
    Fz=0.95, Cz=1, F3=0.75, C3=0.72, Pz=0.5, P3=0.38, Fp1=0.35, F7=0.3, T7=0.25, P7=0.13, O1=0.1
)
_SPINDLE = _field(
    Cz=1, C3=0.85, Fz=0.6, Pz=0.6, F3=0.5, P3=0.45, T7=0.25, F7=0.15, P7=0.12, Fp1=0.12, O1=0.08
)


class ScalpBackground:
    """A routine EEG's normal activity and the eyes' and muscles' artefacts, against an inactive reference.

    A routine EEG is short, so all of it is made at once.
    """

    def __init__(self, scenario: Scenario, routine: Routine, hypnogram: Hypnogram) -> None:
        self._random, self._rate_hz = scenario.random("scalp"), scenario.rate_hz
        self._hypnogram = hypnogram
        whole_chunks_s = math.ceil(scenario.duration_s / CHUNK_S) * CHUNK_S
        self._time_s = np.arange(whole_chunks_s * self._rate_hz) / self._rate_hz
        self._eeg_uv = np.zeros((len(SITES), len(self._time_s)), np.float32)
        self._add_ongoing_activity()
        self._add_alpha(routine.eyes_open)
        self._add_muscle(routine.tense)
        self._add_eye_movements(routine.eyes_open)
        self._add_sleep_transients()
        self._chunks = iter(np.hsplit(self._eeg_uv, whole_chunks_s // CHUNK_S))

    def next_chunk(self) -> Samples:
        """Return the next ``CHUNK_S`` seconds in µV, as (sites, samples)."""
        return next(self._chunks)

    def _noise(self, rows: int, low_hz: float, high_hz: float) -> Curve:
        shape = (rows, len(self._time_s))
        return band_noise(self._random, shape, low_hz=low_hz, high_hz=high_hz, rate_hz=self._rate_hz)

    def _by_stage(self, awake: float, drowsy: float, asleep: float) -> Curve:
        return self._hypnogram.blend_over(self._time_s, awake=awake, drowsy=drowsy, asleep=asleep)

    def _during(self, spans: tuple[Span, ...], *, rise_s: float, fall_s: float) -> Curve:
        """Return a curve that rises to 1 from each span's onset, and falls to 0 from its end."""
        share = np.zeros_like(self._time_s)
        for span in spans:
            share += ramp((self._time_s - span.onset_s) / rise_s) - ramp((self._time_s - span.end_s) / fall_s)
        return share

    def _add_ongoing_activity(self) -> None:
        """Add delta, theta and beta at each stage's level, alike at sites that are near each other."""
        spread = np.exp(-((distances_mm([contact_at(site) for site in SITES]) / 62) ** 2))
        spread /= np.linalg.norm(spread, axis=1, keepdims=True)
        for low_hz, high_hz, field, rms_uv in (
            (0.5, 2.0, _SLEEP, (5.0, 7.0, 15.0)),
            (1.5, 4.5, _SLEEP, (3.5, 6.0, 9.0)),
            (4.0, 7.0, _SLEEP, (3.0, 7.0, 6.5)),
            (6.0, 15.0, _SLEEP, (4.2, 4.0, 3.6)),
            (14.0, 28.0, _BETA, (2.8, 3.0, 1.8)),
        ):
            self._eeg_uv += (
                field * spread @ self._noise(len(SITES), low_hz, high_hz) * self._by_stage(*rms_uv)
            )

    def _add_alpha(self, eyes_open: tuple[Span, ...]) -> None:
        """Add the posterior dominant rhythm, which waxes and wanes, and is lost to open eyes and to sleep."""
        pitch, waxing, left, right = self._noise(4, 0.15, 1.0)
        hz = self._by_stage(_ALPHA_HZ, _ALPHA_HZ - 1.2, _ALPHA_HZ - 1.2) + 0.5 * pitch
        phase = 2 * np.pi * np.cumsum(hz) / self._rate_hz
        # In drowsiness the rhythm comes and goes before it is lost.
        present = ramp(self._by_stage(3, -0.3, -3) + 0.6 * self._noise(1, 0.04, 0.2)[0])
        blocked = self._during(eyes_open, rise_s=0.4, fall_s=0.7)
        peak_uv = 29 * present * (1 - 0.88 * blocked) * np.exp(0.3 * waxing)
        own = (1 - _SIDE) / 2 * left + (1 + _SIDE) / 2 * right
        # The rhythm is usually a little higher on the right, and its phase shifts from front to back.
        field = _ALPHA * (1 + 0.06 * _SIDE)
        self._eeg_uv += field * peak_uv * np.exp(0.15 * own) * np.sin(phase + 0.3 * own + 0.6 * _ALPHA)

    def _add_muscle(self, tense: tuple[Span, ...]) -> None:
        """Add the EMG of the forehead and temples, which is each electrode's own and fades in sleep."""
        top_hz = 0.35 * self._rate_hz
        rms_uv = self._by_stage(2.2, 1.0, 0.4) + 7 * self._during(tense, rise_s=1.0, fall_s=2.0)
        effort = np.exp(0.4 * self._noise(1, 0.05, 1.0))
        self._eeg_uv += _MUSCLE * self._noise(len(SITES), top_hz / 3, top_hz) * rms_uv * effort

    def _add_eye_movements(self, eyes_open: tuple[Span, ...]) -> None:
        """Add blinks, glances, the lids' opening and closing, and the slow roving of drowsiness.

        The cornea is positive, and turns up as the lid closes, so a blink is positive at Fp1 and Fp2.
        """
        random = self._random
        self._eeg_uv += _EYES_RIGHT * self._noise(1, 0.15, 0.4) * self._by_stage(1, 16, 0)
        for span in eyes_open:
            self._add_bump(_EYES_UP, span.onset_s + 0.2, -80, rise_s=0.08, fall_s=0.35)
            self._add_bump(_EYES_UP, span.end_s + 0.2, 140, rise_s=0.08, fall_s=0.4)
            time_s = span.onset_s
            while (time_s := time_s + 0.9 + random.exponential(2.2)) < span.end_s - 1:
                self._add_bump(_EYES_UP, time_s, random.uniform(110, 190), rise_s=0.045, fall_s=0.1)
                if random.random() < 0.4:
                    glance_uv = random.choice((-1, 1)) * random.uniform(20, 40)
                    self._add_bump(_EYES_RIGHT, time_s + 0.6, glance_uv, rise_s=0.015, fall_s=0.35)

    def _add_sleep_transients(self) -> None:
        """Add vertex waves from late drowsiness on, and spindles and K-complexes in stage N2."""
        random = self._random
        for time_s in self._times_s(per_min=4, from_depth=1.1):
            size_uv = random.uniform(100, 160)
            for after_s, share, width_s in ((-0.09, 0.2, 0.035), (0, -1, 0.035), (0.13, 0.35, 0.06)):
                self._add_bump(_VERTEX, time_s + after_s, share * size_uv, rise_s=width_s, fall_s=width_s)
        for time_s in self._times_s(per_min=1.7, from_depth=1.9):
            size_uv = random.uniform(140, 200)
            self._add_bump(_K_COMPLEX, time_s, -size_uv, rise_s=0.08, fall_s=0.11)
            self._add_bump(_K_COMPLEX, time_s + 0.38, 0.65 * size_uv, rise_s=0.14, fall_s=0.24)
            self._add_spindle(time_s + 1.3)
        for time_s in self._times_s(per_min=5, from_depth=1.9):
            self._add_spindle(time_s)

    def _times_s(self, *, per_min: float, from_depth: float) -> Iterator[float]:
        """Yield random times, at least 3 s apart, at which sleep has a depth from 0 (awake) to 2 (N2)."""
        time_s = 0.0
        while (time_s := time_s + 3 + self._random.exponential(60 / per_min - 3)) < self._time_s[-1]:
            if self._hypnogram.blend(time_s, awake=0, drowsy=1, asleep=2) >= from_depth:
                yield time_s

    def _around(self, time_s: float) -> slice:
        return slice(max(0, round((time_s - 2) * self._rate_hz)), round((time_s + 2) * self._rate_hz))

    def _add_bump(self, field: Curve, peak_s: float, size_uv: float, *, rise_s: float, fall_s: float) -> None:
        near = self._around(peak_s)
        shape = bump(self._time_s[near] - peak_s, rise_s=rise_s, fall_s=fall_s, rate_hz=self._rate_hz)
        self._eeg_uv[:, near] += size_uv * field * shape

    def _add_spindle(self, peak_s: float) -> None:
        random, near = self._random, self._around(peak_s)
        time_s = self._time_s[near] - peak_s
        envelope = np.cos(np.pi * np.clip(time_s / random.uniform(1.3, 2.4), -0.5, 0.5)) ** 2
        cycles = random.normal(_SPINDLE_HZ, 0.3) * time_s - 0.25 * time_s**2 + random.random()
        field_uv = random.uniform(24, 38) * _SPINDLE * (1 + random.normal(0, 0.08) * _SIDE)
        self._eeg_uv[:, near] += field_uv * envelope * np.sin(2 * np.pi * cycles)


def scalp_spike(event: Spike, random: np.random.Generator, *, rate_hz: int) -> Effect:
    """Return the effect of one spike and its slow wave, which the skull makes lower, blunter and wider."""
    field = np.exp(-((distances_from(event.source)[:, None] / random.uniform(56, 68)) ** 2))
    peak_uv, width = random.uniform(90, 150), random.uniform(1.3, 1.9)
    wave_s, wave_size = random.uniform(0.18, 0.23), random.uniform(0.35, 0.55)

    def apply(chunk: Samples, time_s: Curve) -> None:
        age_s = time_s - event.time_s
        wave = 0.25 * bump(age_s - 2.3 * wave_s, rise_s=0.08, fall_s=0.13, rate_hz=rate_hz)
        wave -= bump(age_s - wave_s, rise_s=0.3 * wave_s, fall_s=0.45 * wave_s, rate_hz=rate_hz)
        chunk += peak_uv * field * (spike(age_s, width=width, rate_hz=rate_hz) + wave_size * wave)

    return apply
