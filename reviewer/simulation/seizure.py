"""How a seizure spreads over the contacts, and what it leaves behind."""

import numpy as np

from reviewer.simulation.discharges import FINE_HZ, SimulatedDischarges
from reviewer.simulation.truth import POSTICTAL_S, OnsetPattern, Seizure
from reviewer.simulation.waveforms import Curve, Samples, band_noise, ramp

_KNOTS_HZ = 16
_FIELD_MM = 32.0
_ONSET_ZONE_MM = 13.0


class SpreadingSeizure:
    """Adds one seizure to the chunks that it is called with.

    It spreads at two speeds: a slow front recruits cortex, and each discharge races across what is recruited.
    ``distances_mm`` is (contacts,), from the source.
    """

    def __init__(
        self, seizure: Seizure, distances_mm: Curve, random: np.random.Generator, *, rate_hz: int
    ) -> None:
        self._seizure = seizure
        self._source = SimulatedDischarges(seizure, random, rate_hz=rate_hz)
        distances_mm = distances_mm[:, None]

        def scattered(spread: float) -> Curve:
            """Draw a factor for each contact, since cortex is folded and uneven. It is 1 at the source."""
            return np.where(distances_mm > 0, random.lognormal(0, spread, distances_mm.shape), 1)

        self._delay_s = distances_mm / random.uniform(220, 350) * scattered(0.04)
        self._recruited_s = distances_mm / random.uniform(2.2, 3.2) * scattered(0.15)
        self._involvement = np.exp(-distances_mm / _FIELD_MM - (distances_mm / seizure.reach_mm) ** 4)
        # The onset zone needs no recruiting, unless fast activity is all that it shows at first.
        self._onset_zone = (1 + (distances_mm / _ONSET_ZONE_MM) ** 2) ** -1.5
        if seizure.pattern is OnsetPattern.LOW_VOLTAGE_FAST:
            self._onset_zone[:] = 0
        self._fast_uv = seizure.gain * 55 * np.exp(-((distances_mm / 10) ** 2))
        peak_uv = seizure.gain * random.uniform(650, 850)
        self._sharp_uv = peak_uv * self._involvement * scattered(0.15)
        self._slow_uv = 0.4 * peak_uv * self._involvement**0.8 * scattered(0.3)
        knots = round((seizure.duration_s + POSTICTAL_S) * _KNOTS_HZ) + 2
        self._waxing = np.exp(
            0.17 * band_noise(random, (2, len(distances_mm), knots), low_hz=0.1, high_hz=3, rate_hz=_KNOTS_HZ)
        )
        self._slowness = 1 + 0.07 * band_noise(random, (knots,), low_hz=0.05, high_hz=1, rate_hz=_KNOTS_HZ)
        # Each contact reads these loops from its own place, which makes its noise its own.
        loop = (128 * FINE_HZ,)
        top_hz = min(90, 0.36 * rate_hz)
        self._firing = band_noise(random, loop, low_hz=top_hz / 4, high_hz=top_hz, rate_hz=FINE_HZ)
        self._delta = band_noise(random, loop, low_hz=0.7, high_hz=2, rate_hz=FINE_HZ)
        self._places = random.integers(loop[0], size=distances_mm.shape)

    def __call__(self, chunk: Samples, time_s: Curve) -> None:
        age_s = time_s - self._seizure.onset_s
        # A few contacts at a time, so that memory stays small at the highest rates.
        for first in range(0, len(self._delay_s), 24):
            rows = slice(first, min(first + 24, len(self._delay_s)))
            chunk[rows] *= 1 - self._attenuation(rows, age_s)
            if age_s[0] < self._seizure.duration_s + 1:
                chunk[rows] += self._ictal_uv(rows, age_s)
            if age_s[-1] > self._seizure.duration_s:
                chunk[rows] += self._slowing_uv(rows, age_s)

    def _attenuation(self, rows: slice, age_s: Curve) -> Curve:
        """Return the share of the background that is lost, as (contacts, samples).

        It flattens under the fast onset, and more widely between the bursts and after them.
        """
        source, duration_s = self._source, self._seizure.duration_s
        at_onset = np.zeros_like(age_s)
        if source.fast_s is not None:
            at_onset = ramp((age_s - source.fast_s) / 0.4) * (1 - ramp((age_s - source.rhythm_s) / 8))
        exhausted = ramp((age_s - source.clonic_s) / (0.7 * (duration_s - source.clonic_s)))
        exhausted *= 1 - ramp((age_s - duration_s) / POSTICTAL_S)
        involvement = self._involvement[rows]
        depth = 0.55 if self._seizure.is_focal else 0.82
        lost: Curve = 0.7 * involvement**2 * at_onset + depth * np.minimum(1, 2.2 * involvement) * exhausted
        # Cortex that is discharging gives up its normal rhythms.
        displaced = 0.5 * ramp(age_s / 1.5) * (1 - ramp((age_s - source.rhythm_s) / 8))
        return np.maximum(lost, self._onset_zone[rows] * displaced)

    def _ictal_uv(self, rows: slice, age_s: Curve) -> Curve:
        source = self._source
        knot, between = np.divmod(np.clip(age_s * _KNOTS_HZ, 0, len(self._slowness) - 2), 1)
        before = knot.astype(np.intp)

        def glide(knots: Curve) -> Curve:
            values: Curve = knots[..., before] * (1 - between) + knots[..., before + 1] * between
            return values

        sent_s = age_s - self._delay_s[rows] * glide(self._slowness)
        sent = np.rint(sent_s * FINE_HZ).astype(np.intp)
        sharp, slow, fast = (
            trace.take(sent, mode="clip") for trace in (source.sharp, source.slow, source.fast)
        )
        sharp_waxing, slow_waxing = glide(self._waxing[:, rows])
        # Local firing rides on each spike, so no contact is a mere copy of the source.
        firing = 0.09 * np.abs(sharp) * self._firing.take(sent + self._places[rows], mode="wrap")
        rhythm_uv = self._sharp_uv[rows] * (sharp * sharp_waxing + firing)
        rhythm_uv += self._slow_uv[rows] * slow * slow_waxing
        recruited = ramp((age_s - source.rhythm_s - self._recruited_s[rows]) / 3 + 0.5)
        rhythm_uv *= np.maximum(recruited, self._onset_zone[rows])
        ictal_uv: Curve = rhythm_uv + self._fast_uv[rows] * fast
        return ictal_uv * ramp((self._seizure.duration_s - sent_s) / 0.2)

    def _slowing_uv(self, rows: slice, age_s: Curve) -> Curve:
        """Return the irregular delta after the seizure, which comes back before the faster rhythms do."""
        recovery = (age_s - self._seizure.duration_s) / POSTICTAL_S
        envelope = ramp(2.5 * recovery - 0.2) * ramp(2 - 2 * recovery)
        now = np.rint(age_s * FINE_HZ).astype(np.intp)
        shared, own = (self._delta.take(at, mode="wrap") for at in (now, now + self._places[rows]))
        slowing_uv: Curve = 30 * self._involvement[rows] * envelope * (shared + own)
        return slowing_uv
