"""Interictal spikes and artefacts."""

from collections.abc import Callable

import numpy as np

from reviewer.simulation.truth import Artefact, Spike
from reviewer.simulation.waveforms import Curve, Samples, band_noise, bump, ramp, spike

Effect = Callable[[Samples, Curve], None]
"""A function that changes a chunk of (channels, samples) µV in place, given its samples' times."""


def spike_and_wave(event: Spike, distances_mm: Curve, random: np.random.Generator, *, rate_hz: int) -> Effect:
    """Return the effect of one interictal spike, whose wave has a wider field than the spike itself.

    ``distances_mm`` is (contacts,), from the source.
    """
    rows = np.flatnonzero(distances_mm < 50)
    near_mm = distances_mm[rows, None]
    peak_uv = min(random.lognormal(np.log(560), 0.3), 1000)
    field = (1 + (near_mm / random.uniform(12, 18)) ** 2) ** -1.5
    field *= np.where(near_mm > 0, random.uniform(0.8, 1.15, near_mm.shape), 1)
    peaks_s = event.time_s + near_mm / random.uniform(700, 1500)
    width, wave_s, wave_size = random.uniform(0.8, 1.3), random.uniform(0.15, 0.21), random.uniform(0.3, 0.55)

    def apply(chunk: Samples, time_s: Curve) -> None:
        age_s = time_s - peaks_s
        wave = 0.25 * bump(age_s - 2.5 * wave_s, rise_s=0.08, fall_s=0.13, rate_hz=rate_hz)
        wave -= bump(age_s - wave_s, rise_s=0.3 * wave_s, fall_s=0.45 * wave_s, rate_hz=rate_hz)
        sharp = spike(age_s, width=width, rate_hz=rate_hz)
        chunk[rows] += peak_uv * (field * sharp + wave_size * field**0.8 * wave)

    return apply


def artefact(event: Artefact, rows: list[int], random: np.random.Generator, *, rate_hz: int) -> Effect:
    """Return the effect of one artefact. ``rows`` are the places of its channels in a chunk."""
    if event.kind == "flat":
        return _flat(event, rows)
    age_s = np.arange(round(event.duration_s * rate_hz)) / rate_hz
    shapes = {"pop": _pop, "movement": _movement, "muscle": _muscle}
    weights_uv, traces = shapes[event.kind](age_s, len(rows), random, rate_hz)

    def apply(chunk: Samples, time_s: Curve) -> None:
        at = np.floor(time_s * rate_hz + 0.5).astype(np.intp) - round(event.onset_s * rate_hz)
        inside = (at >= 0) & (at < len(age_s))
        present = traces.take(at, 1, mode="clip") * inside
        chunk[rows] += weights_uv.astype(np.float32) @ present.astype(np.float32)

    return apply


def _flat(event: Artefact, rows: list[int]) -> Effect:
    def apply(chunk: Samples, time_s: Curve) -> None:
        chunk[rows] *= (time_s < event.onset_s) | (time_s >= event.end_s)

    return apply


# Each shape is given as weights in µV, (channels, traces), and the traces, (traces, samples).


def _pop(age_s: Curve, count: int, random: np.random.Generator, rate_hz: int) -> tuple[Curve, Curve]:
    """Return a step at one contact, with no field, that decays through the amplifier's high-pass filter."""
    size_uv = random.choice((-1, 1)) * random.uniform(400, 1100)
    return np.full((count, 1), size_uv), np.exp(-7 * age_s / age_s[-1])[None]


def _movement(age_s: Curve, count: int, random: np.random.Generator, rate_hz: int) -> tuple[Curve, Curve]:
    """Return the swaying of cables: large, slow swings at the same moment everywhere, but of no sensible field."""
    swings = band_noise(random, (3, len(age_s)), low_hz=0.3, high_hz=1, rate_hz=rate_hz)
    swings += 0.5 * band_noise(random, swings.shape, low_hz=1, high_hz=4, rate_hz=rate_hz)
    jolts = band_noise(random, swings.shape, low_hz=4, high_hz=18, rate_hz=rate_hz)
    weights_uv = random.normal((160, 0, 0), 70, (count, 3)) * random.uniform(0.7, 1.2)
    return weights_uv, (swings + 0.12 * jolts * np.abs(swings)) * _fade(age_s, 0.6)


def _muscle(age_s: Curve, count: int, random: np.random.Generator, rate_hz: int) -> tuple[Curve, Curve]:
    """Return EMG under the scalp reference. It is the same on every contact, so a bipolar montage cancels it."""
    shape, top_hz = (1, len(age_s)), min(200, 0.4 * rate_hz)
    emg = band_noise(random, shape, low_hz=min(30, top_hz / 2), high_hz=top_hz, rate_hz=rate_hz)
    effort = np.exp(0.45 * band_noise(random, shape, low_hz=0.3, high_hz=2, rate_hz=rate_hz))
    return np.full((count, 1), random.uniform(25, 50)), emg * effort * _fade(age_s, 0.3)


def _fade(age_s: Curve, edge_s: float) -> Curve:
    return ramp(age_s / edge_s) * ramp((age_s[-1] - age_s) / edge_s)
