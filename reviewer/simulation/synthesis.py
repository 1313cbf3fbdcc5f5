"""Puts the recording together a chunk at a time: the cortex, its events, the ECG and what the amplifier adds."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np

from reviewer.simulation import scalp, transients
from reviewer.simulation.background import CHUNK_S, Background
from reviewer.simulation.electrodes import distances_mm
from reviewer.simulation.rhythmic_seizure import evolving_rhythm
from reviewer.simulation.scenario import Scenario
from reviewer.simulation.seizure import SpreadingSeizure
from reviewer.simulation.transients import Effect
from reviewer.simulation.truth import ECG, POSTICTAL_S, RhythmicSeizure, Spike, Truth
from reviewer.simulation.vigilance import Hypnogram
from reviewer.simulation.waveforms import Curve, Samples, bump
from reviewer.spans import Span

Event = TypeVar("Event")
_MAINS_HZ = 60
_NOISE_RMS_UV = 1.0
# P, Q, R, S and T: seconds from the R peak, µV, and the rise and fall in seconds.
_ECG_WAVES = (
    (-0.16, 100, 0.022, 0.018),
    (-0.028, -110, 0.007, 0.007),
    (0.0, 1000, 0.010, 0.009),
    (0.028, -240, 0.008, 0.011),
    (0.25, 240, 0.050, 0.032),
)
_BEAT_S = np.linspace(-0.3, 0.5, 1601)
_BREATH_HZ = 0.24


class _Schedule(Generic[Event]):
    """Builds each event's effect when its time comes and drops it afterwards, which keeps memory flat."""

    def __init__(
        self, events: Sequence[Event], extent: Callable[[Event], Span], build: Callable[[int, Event], Effect]
    ) -> None:
        self._waiting = deque(enumerate(events))
        self._extent, self._build = extent, build
        self._running: list[tuple[float, Effect]] = []

    def apply(self, chunk: Samples, time_s: Curve) -> None:
        self._running = [(end_s, effect) for end_s, effect in self._running if end_s >= time_s[0]]
        while self._waiting and (span := self._extent(self._waiting[0][1])).onset_s <= time_s[-1]:
            self._running.append((span.end_s, self._build(*self._waiting.popleft())))
        for _, effect in self._running:
            effect(chunk, time_s)


class _Amplifier:
    """Adds what the recording equipment does: gain, hum and noise."""

    def __init__(self, scenario: Scenario, chunk_time_s: Curve) -> None:
        """Draw each contact's gain and hum. A chunk lasts whole seconds, so one chunk of hum joins onto itself."""
        self._random = random = scenario.random("amplifier")
        contacts = (scenario.channels, 1)
        self._gains = random.uniform(0.85, 1.15, contacts).astype(np.float32)
        # Hum depends on a contact's impedance. Above the Nyquist frequency it is filtered out, not aliased.
        hum_uv = random.lognormal(np.log(2), 0.5, contacts)
        if scenario.rate_hz <= 2 * _MAINS_HZ:
            hum_uv[:] = 0
        self._hum_uv = (hum_uv * np.sin(2 * np.pi * _MAINS_HZ * chunk_time_s)).astype(np.float32)

    def pick_up(self, contacts: Samples) -> None:
        """Give each contact its gain and its hum, in place."""
        contacts *= self._gains
        contacts += self._hum_uv

    def add_noise(self, chunk: Samples) -> None:
        """Add white noise in place. It is all that a flat channel shows."""
        noise = self._random.random(chunk.shape, dtype=np.float32)
        noise -= 0.5
        noise *= _NOISE_RMS_UV * 12**0.5
        chunk += noise


class _Heart:
    """The ECG channel: sinus rhythm that follows the breath, slows in sleep and races in a seizure."""

    def __init__(self, scenario: Scenario, hypnogram: Hypnogram, seizures: Sequence[Span]) -> None:
        self._random, self._hypnogram = scenario.random("heart"), hypnogram
        self._beat_uv = np.sum(
            [
                size_uv * bump(_BEAT_S - at_s, rise_s=rise_s, fall_s=fall_s, rate_hz=scenario.rate_hz)
                for at_s, size_uv, rise_s, fall_s in _ECG_WAVES
            ],
            axis=0,
        )
        knots = [(0.0, 0.0)]
        for each in seizures:
            knots += [(each.onset_s + 4, 0), (each.onset_s + 30, 45), (each.end_s, 50), (each.end_s + 100, 0)]
        self._knots_s, self._extra_bpm = np.array(knots).T
        self._beats_s = [-self._random.random()]

    def trace_uv(self, time_s: Curve) -> Curve:
        """Return the ECG at these times. Chunks must be asked for in order."""
        while self._beats_s[-1] + _BEAT_S[0] < time_s[-1]:
            self._beats_s.append(self._beats_s[-1] + self._interval_s(self._beats_s[-1]))
        self._beats_s = [beat_s for beat_s in self._beats_s if beat_s + _BEAT_S[-1] > time_s[0]]
        breath = np.sin(2 * np.pi * _BREATH_HZ * time_s)
        beats_uv = sum(np.interp(time_s - beat_s, _BEAT_S, self._beat_uv, 0, 0) for beat_s in self._beats_s)
        trace_uv: Curve = (
            beats_uv * (1 + 0.05 * breath) + 25 * breath + self._random.normal(0, 5, len(time_s))
        )
        return trace_uv

    def _interval_s(self, time_s: float) -> float:
        bpm = self._hypnogram.blend(time_s, awake=72, drowsy=66, asleep=59)
        bpm += float(np.interp(time_s, self._knots_s, self._extra_bpm))
        breath = float(np.sin(2 * np.pi * _BREATH_HZ * time_s))
        return 60 / bpm * self._random.lognormal(0.035 * breath, 0.015)


def chunks(scenario: Scenario, truth: Truth) -> Iterator[Samples]:
    """Yield the recording in µV, as (contacts + ECG, samples) chunks of whole seconds.

    Each overwrites the one before.
    """
    rate_hz, random = scenario.rate_hz, scenario.random
    rows = {contact.name: row for row, contact in enumerate(truth.contacts)} | {ECG: len(truth.contacts)}
    distances = distances_mm(truth.contacts)
    on_scalp = truth.routine is not None

    def build_rhythm(index: int, seizure: RhythmicSeizure) -> Effect:
        from_source_mm = scalp.distances_from(seizure.source) if on_scalp else distances[rows[seizure.source]]
        return evolving_rhythm(
            seizure, from_source_mm, random("rhythm", index), rate_hz=rate_hz, on_scalp=on_scalp
        )

    def build_spike(index: int, spike: Spike) -> Effect:
        if on_scalp:
            return scalp.scalp_spike(spike, random("spike", index), rate_hz=rate_hz)
        return transients.spike_and_wave(
            spike, distances[rows[spike.source]], random("spike", index), rate_hz=rate_hz
        )

    seizures = _Schedule(
        truth.seizures,
        lambda each: Span(each.onset_s, each.duration_s + POSTICTAL_S),
        lambda i, each: SpreadingSeizure(
            each, distances[rows[each.source]], random("seizure", i), rate_hz=rate_hz
        ),
    )
    rhythms = _Schedule(
        truth.rhythmic_seizures, lambda each: Span(each.onset_s, each.duration_s + POSTICTAL_S), build_rhythm
    )
    spikes = _Schedule(truth.spikes, lambda each: Span(each.time_s - 0.1, 1.1), build_spike)
    artefacts = _Schedule(
        truth.artefacts,
        lambda each: each,
        lambda i, each: transients.artefact(
            each, [rows[name] for name in each.channels], random("artefact", i), rate_hz=rate_hz
        ),
    )
    hypnogram = truth.hypnogram(scenario)
    background = (
        scalp.ScalpBackground(scenario, truth.routine, hypnogram)
        if truth.routine
        else Background(scenario, distances, hypnogram)
    )
    heart = _Heart(scenario, hypnogram, truth.clinical_seizures)
    chunk_time_s = np.arange(CHUNK_S * rate_hz) / rate_hz
    amplifier = _Amplifier(scenario, chunk_time_s)
    chunk = np.empty((len(rows), len(chunk_time_s)), np.float32)
    contacts = chunk[:-1]
    for start_s in range(0, scenario.duration_s, CHUNK_S):
        time_s = start_s + chunk_time_s
        contacts[:], chunk[-1] = background.next_chunk(), heart.trace_uv(time_s)
        seizures.apply(contacts, time_s)
        rhythms.apply(contacts, time_s)
        spikes.apply(contacts, time_s)
        if truth.gains:
            contacts *= np.array(truth.gains, np.float32)[:, None]
        amplifier.pick_up(contacts)
        artefacts.apply(chunk, time_s)
        amplifier.add_noise(chunk)
        yield chunk[:, : (scenario.duration_s - start_s) * rate_hz]
