"""The effect of a seizure that is one evolving rhythm, with no fast onset and no clonic phase."""

import numpy as np

from reviewer.simulation.transients import Effect
from reviewer.simulation.truth import POSTICTAL_S, RhythmicSeizure
from reviewer.simulation.waveforms import Curve, Samples, band_noise, ramp

_CONDUCTION_MM_PER_S = 250.0
# Each scalp electrode averages so much cortex that little of the delay between places is left.
_SCALP_CONDUCTION_MM_PER_S = 5000.0
# Each harmonic is this share of the one below it. The skull blunts a discharge.
_SHARPNESS, _SCALP_SHARPNESS = 0.5, 0.27
_BUILD_UP_S = 8.0
_WIDENING = 0.35
_SLOWING_SHARE = 0.18


def evolving_rhythm(
    seizure: RhythmicSeizure,
    distances_mm: Curve,
    random: np.random.Generator,
    *,
    rate_hz: int,
    on_scalp: bool,
) -> Effect:
    """Return the effect of a rhythm that grows, slows and spreads, with surface-negative peaks.

    ``distances_mm`` is (contacts,), from the source. A clinical seizure leaves delta behind in the same place.
    """
    rows = np.flatnonzero(distances_mm < 3 * seizure.field_mm)
    near_mm = distances_mm[rows, None]
    age_s = np.arange(round((seizure.duration_s + POSTICTAL_S) * rate_hz)) / rate_hz
    progress = np.minimum(age_s / seizure.duration_s, 1)
    pitch, size = band_noise(random, (2, len(age_s)), low_hz=0.3, high_hz=3, rate_hz=rate_hz)
    hz = seizure.first_hz * (seizure.last_hz / seizure.first_hz) ** progress * np.exp(0.09 * pitch)
    turns = np.exp(2j * np.pi * np.cumsum(hz) / rate_hz)
    sharpness = (_SCALP_SHARPNESS if on_scalp else _SHARPNESS) * (0.7 + 0.5 * progress)
    wave = -(1 - sharpness) * (turns / (1 - sharpness * turns)).real
    # No two discharges are alike. A pure tone would also have no phase slope, and so no direction.
    wave += seizure.irregularity * band_noise(random, age_s.shape, low_hz=1.5, high_hz=12, rate_hz=rate_hz)
    envelope = ramp(age_s / 0.7) * (0.5 + 0.5 * ramp(age_s / _BUILD_UP_S)) * (0.7 + 0.3 * progress)
    source_uv = (
        seizure.peak_uv * envelope * np.exp(0.2 * size) * wave * ramp((seizure.duration_s - age_s) / 0.6)
    )

    delays_s = near_mm / (_SCALP_CONDUCTION_MM_PER_S if on_scalp else _CONDUCTION_MM_PER_S)
    field = np.exp(-((near_mm / (seizure.field_mm * (1 + _WIDENING * progress))) ** 2))
    waxing = np.exp(0.08 * band_noise(random, field.shape, low_hz=0.2, high_hz=2, rate_hz=rate_hz))
    traces_uv = field * waxing * np.interp(age_s - delays_s, age_s, source_uv, 0, 0)
    if seizure.clinical:
        delta = band_noise(random, (len(rows) + 1, len(age_s)), low_hz=0.9, high_hz=2.5, rate_hz=rate_hz)
        since_s = age_s - seizure.duration_s
        slowing_uv = _SLOWING_SHARE * seizure.peak_uv * ramp(since_s / 3) * ramp(1 - since_s / POSTICTAL_S)
        traces_uv += slowing_uv * field * (delta[0] + 0.4 * delta[1:])

    def apply(chunk: Samples, time_s: Curve) -> None:
        at = np.rint((time_s - seizure.onset_s) * rate_hz).astype(np.intp)
        chunk[rows] += traces_uv.take(at, 1, mode="clip") * ((at >= 0) & (at < len(age_s)))

    return apply
