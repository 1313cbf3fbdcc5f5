"""The two maps that need only each channel's own energy: the Epileptogenicity Index and amplitude."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.maps import Scores
from reviewer.analyses.onset import signals
from reviewer.analyses.onset.case import Case, recorded, run_at
from reviewer.analyses.onset.onset_map import OnsetMap
from reviewer.analyses.onset.parameters import EI_BIAS, EI_PARAMETERS, EI_RELATIVE, EI_SPAN, EI_THRESHOLD
from reviewer.engine import ChannelFeature, Control
from reviewer.errors import ReviewerError
from reviewer.methods import epileptogenicity as ei
from reviewer.methods import filters
from reviewer.methods.masked import known_mean
from reviewer.settings import Settings
from reviewer.signals.derivations import AVERAGE
from reviewer.signals.referencing import Referencing
from reviewer.spans import Span, between

_AMPLITUDE_S = 10.0
_EI_SEARCH_S = 60.0
_EARLY_S, _LATE_S = 2.0, 10.0


@dataclass(frozen=True)
class EnergyRatio(ChannelFeature):
    """Each channel's energy in EI's fast band over that in its slow band."""

    version = 1

    def measure(self, segment: NDArray[np.float32]) -> NDArray[np.float32]:
        return ei.energy_ratio(segment, self.preparation.rate_hz)[None]


def amplitude(case: Case, settings: Settings, workers: int | None, control: Control | None) -> Scores:
    """Score each channel by its RMS in the seizure's first 10 s, over that in the baseline."""
    warnings, referencing = case.check(), Referencing.of(case.recording, case.channels, settings, AVERAGE)
    cleaning = signals.cleaning(case, referencing)
    first = Span(case.seizure.onset_s, min(case.ictal.duration_s, _AMPLITUDE_S))
    ictal, normal = (
        signals.read(case.recording, case.channels, s, cleaning).T for s in (first, case.baseline)
    )
    power, usual = (known_mean(np.square(each, dtype=np.float64)) for each in (ictal, normal))
    values = referencing.onto_contacts(np.sqrt(power / np.where(usual > 0, usual, np.nan)))
    warnings += case.masking(values, ictal[np.isfinite(ictal).any(axis=1)])
    scales = np.array([signals.robust_sd(row) for row in normal.T], np.float32)
    warnings += signals.spike_warnings(case, (normal / scales).T)
    description = (
        f"RMS above 1 Hz in the first {wording.duration(first.duration_s)}, over that of the baseline"
    )
    return Scores(values, description, tuple(warnings))


def epileptogenicity(case: Case, settings: Settings, workers: int | None, control: Control | None) -> Scores:
    """Score each channel by how early and how strongly it changes to fast activity."""
    warnings, referencing = case.check(), Referencing.of(case.recording, case.channels, settings, AVERAGE)
    cleaning = signals.cleaning(case, referencing)
    bias, threshold, span_s = settings.of(EI_BIAS), settings.of(EI_THRESHOLD), settings.of(EI_SPAN)
    onset_s, top_hz = case.seizure.onset_s, min(ei.FAST_HZ[1], cleaning.rate_hz / 2)
    window_s = min(
        ei.WINDOW_S, max(part.duration_s for part in recorded(case.recording, case.baseline)) - 0.02
    )
    # Hum lies in the fast band, and may begin with the seizure as a cable moves.
    hums_hz = [*filters.MAINS_HZ, signals.hum_in(case, case.ictal)]
    notches_hz = {*cleaning.notches_hz, *(hz for hz in hums_hz if hz and hz < cleaning.rate_hz / 2 - 2)}
    cleaning = replace(cleaning, segment_s=window_s, step_s=ei.STEP_S, notches_hz=tuple(sorted(notches_hz)))
    run = run_at(case.recording, onset_s)  # The test's running sum must not cross a gap.
    end_s = min(case.ictal.end_s, onset_s + _EI_SEARCH_S, run.end_s)
    starts = (
        between(case.baseline.onset_s, case.baseline.end_s - window_s + 1 / cleaning.rate_hz),
        between(case.earliest_s, min(end_s + span_s, run.end_s)),
    )
    features = [EnergyRatio(replace(cleaning, only=span)) for span in starts]
    stores, notes = signals.compute(case.recording, case.channels, features, workers=workers, control=control)
    normal, ratios = (referencing.onto_contacts(store.table().values) for store in stores)
    times_s, usual = stores[1].segments.onsets_s + window_s / 2, known_mean(normal)
    if settings.of(EI_RELATIVE):
        normal, ratios = normal / usual, ratios / usual
    known = np.where(np.isfinite(ratios[times_s >= onset_s]).any(axis=0), usual, np.nan)
    warnings += notes + case.masking(known, ratios[times_s <= onset_s + span_s])

    rises_s = np.full(len(known), np.nan)
    for channel in np.flatnonzero(np.isfinite(known)):
        row = ei.page_hinkley(ratios[:, channel], normal[:, channel], bias=bias, threshold=threshold)
        if row is not None and times_s[row] <= end_s:
            rises_s[channel] = times_s[row]
    if np.isnan(rises_s).all():
        raise ReviewerError(
            f"{case.recording.name}: fast activity rises on no channel, so this seizure has no EI. "
            "Lower ei.threshold or ei.bias to look for a weaker rise."
        )
    if (delay_s := float(np.nanmin(rises_s)) - onset_s) > _LATE_S:
        warnings.append(f"Fast activity first rises {delay_s:.0f} s after the onset, so EI may show spread.")
    elif delay_s < -_EARLY_S:
        warnings.append(
            f"Fast activity first rises {-delay_s:.0f} s before the onset. Check that on the traces."
        )
    if top_hz < ei.FAST_HZ[1]:
        warnings.append(
            f"At this sampling rate, EI's fast band ends at {top_hz:g} Hz, not {ei.FAST_HZ[1]:g} Hz."
        )
    description = (
        f"Energy at {ei.FAST_HZ[0]:g}–{top_hz:g} Hz over {ei.SLOW_HZ[0]:g}–{ei.SLOW_HZ[1]:g} Hz"
        f"{', relative to the baseline' if settings.of(EI_RELATIVE) else ''}; bias {bias:g}, "
        f"threshold {threshold:g}, H {span_s:g} s, τ {ei.TAU_S:g} s"
    )
    values = np.where(np.isnan(known), np.nan, ei.index(ratios, times_s, rises_s, span_s=span_s))
    return Scores(values, description, tuple(warnings), rises_s - onset_s)


EI_MAP = OnsetMap(
    "onset.ei", "Onset: EI, Epileptogenicity Index", EI_PARAMETERS, uses_baseline=True,
    title="EI", heading="Epileptogenicity index (EI)", unit="Index", compute=epileptogenicity,
    sentence="Bright contacts changed to fast activity first and most strongly.",
)  # fmt: skip
# A ratio of 1 is no change, and must not fill the scale.
AMPLITUDE_MAP = OnsetMap(
    "onset.amplitude", "Onset: amplitude, ratio to baseline", uses_baseline=True, for_comparison=True, least_top=3.0,
    title="Amplitude", heading="Amplitude, for comparison", unit="Ratio to the baseline",
    compute=amplitude,
    sentence="Bright contacts grew most in the first 10 s. The other maps should add something to this.",
)  # fmt: skip
