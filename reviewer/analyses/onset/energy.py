"""The two maps that need only each channel's own energy: the Epileptogenicity Index and amplitude."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.maps import Scores
from reviewer.analyses.onset import signals
from reviewer.analyses.onset.case import SHIFTS_S, Case, recorded, run_at
from reviewer.analyses.onset.onset_map import OnsetMap
from reviewer.analyses.onset.parameters import (
    EI_BIAS,
    EI_NEAR_FIELD,
    EI_PARAMETERS,
    EI_RELATIVE,
    EI_SPAN,
    EI_THRESHOLD,
)
from reviewer.analyses.onset.windows import WindowFeature
from reviewer.engine import Control
from reviewer.errors import ReviewerError
from reviewer.methods import epileptogenicity as ei
from reviewer.methods.first_change import SCORED_S, near_field
from reviewer.methods.masked import highest_running, known_mean, known_median
from reviewer.settings import Settings
from reviewer.signals.referencing import MONTAGE, Referencing
from reviewer.spans import Span, between

_AMPLITUDE_S = 10.0
_EI_SEARCH_S = 60.0
_EARLY_S, _LATE_S = 2.0, 10.0


@dataclass(frozen=True)
class EnergyRatio(WindowFeature):
    """Each channel's energy in EI's fast band over that in its slow band, and the former by itself."""

    version = 3
    layers = ("value", "fast")

    def measure(self, window: NDArray[np.float32]) -> NDArray[np.float32]:
        return ei.ratio_and_fast_energy(window, self.preparation.rate_hz)


@dataclass(frozen=True, eq=False)
class EnergyRatios:
    """EI's energy ratio around one seizure. Arrays are (windows, channels), and NaN where masked."""

    times_s: NDArray[np.float64]
    """The middle of each window."""
    ratios: NDArray[np.float64]
    baseline: NDArray[np.float64]
    added: NDArray[np.float64]
    """The fast energy beyond the baseline's."""
    rises_s: NDArray[np.float64]
    """The time at which each channel's ratio rises, or NaN if it does not."""
    top_hz: float
    montage: str
    warnings: tuple[str, ...]


def amplitude(case: Case, settings: Settings, workers: int | None, control: Control | None) -> Scores:
    """Score each channel by its RMS in the seizure's first 10 s, over that in the baseline."""
    warnings, referencing = case.check(), Referencing.of(case.recording, case.channels, settings.of(MONTAGE))
    cleaning, length_s = signals.cleaning(case, referencing), min(case.ictal.duration_s, _AMPLITUDE_S)
    normal = signals.read(case.recording, case.channels, case.baseline, cleaning).T
    signals.checkpoint(control)
    usual = known_mean(np.square(normal, dtype=np.float64))

    def ratios(samples: NDArray[np.float32]) -> NDArray[np.float64]:
        power = known_mean(np.square(samples, dtype=np.float64))
        return referencing.onto_contacts(np.sqrt(power / np.where(usual > 0, usual, np.nan)))

    ictal, *shifted = (
        signals.read(
            case.recording, case.channels, Span(case.seizure.onset_s + shift_s, length_s), cleaning
        ).T
        for shift_s in (0.0, *SHIFTS_S)
    )
    values = ratios(ictal)
    warnings += case.masking(values, ictal[np.isfinite(ictal).any(axis=1)])
    scales = np.array([signals.robust_sd(row) for row in normal.T], np.float32)
    warnings += signals.spike_warnings(case, (normal / scales).T)
    others = [ratios(part) for part in np.array_split(normal, max(len(normal) // max(len(ictal), 1), 1))]
    return Scores(
        values,
        f"RMS above 1 Hz in the first {wording.duration(length_s)}, over that of the baseline, {referencing.words}",
        tuple(warnings),
        shifted=tuple(ratios(samples) for samples in shifted if len(samples)),
        contrast=float(np.nanmax(values) / np.nanmax(others)),
    )


def energy_ratios(
    case: Case, settings: Settings, workers: int | None, control: Control | None
) -> EnergyRatios:
    """Return each channel's ratio of fast to slow energy around the onset, and the time at which it rises."""
    warnings, referencing = case.check(), Referencing.of(case.recording, case.channels, settings.of(MONTAGE))
    window_s = min(
        ei.WINDOW_S, max(part.duration_s for part in recorded(case.recording, case.baseline)) - 0.02
    )
    cleaning = replace(signals.without_hum(case, referencing), segment_s=window_s, step_s=ei.STEP_S)
    run = run_at(case.recording, case.seizure.onset_s)  # The test's running sum must not cross a gap.
    starts = (
        between(case.baseline.onset_s, case.baseline.end_s - window_s + 1 / cleaning.rate_hz),
        between(
            case.searched(SHIFTS_S[0]).onset_s, min(_last_rise_s(case) + settings.of(EI_SPAN), run.end_s)
        ),
    )
    features = [EnergyRatio.within(span, cleaning) for span in starts]
    stores, notes = signals.compute(case.recording, case.channels, features, workers=workers, control=control)
    normal, ratios = (referencing.onto_contacts(store.table().values) for store in stores)
    if settings.of(EI_RELATIVE):
        normal, ratios = normal / known_mean(normal), ratios / known_mean(normal)
    times_s, top_hz = stores[1].segments.onsets_s + window_s / 2, min(ei.FAST_HZ[1], cleaning.rate_hz / 2)
    usual, fast = (referencing.onto_contacts(store.table("fast").values) for store in stores)
    found = EnergyRatios(
        times_s,
        ratios,
        normal,
        fast - known_median(usual),
        np.empty(0),
        top_hz,
        referencing.words,
        (*warnings, *notes),
    )
    return replace(found, rises_s=_rises_s(found, case, settings))


def epileptogenicity(case: Case, settings: Settings, workers: int | None, control: Control | None) -> Scores:
    """Score each channel by how early and how strongly it changes to fast activity."""
    found, onset_s, span_s = (
        energy_ratios(case, settings, workers, control),
        case.seizure.onset_s,
        settings.of(EI_SPAN),
    )
    times_s, ratios, rises_s = found.times_s, found.ratios, found.rises_s
    known = np.where(np.isfinite(ratios[times_s >= onset_s]).any(axis=0), known_mean(found.baseline), np.nan)
    warnings = [*found.warnings, *case.masking(known, ratios[np.abs(times_s - onset_s) <= span_s])]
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
    if found.top_hz < ei.FAST_HZ[1]:
        warnings.append(
            f"At this sampling rate, EI's fast band ends at {found.top_hz:g} Hz, not {ei.FAST_HZ[1]:g} Hz."
        )
    description = (
        f"Energy at {ei.FAST_HZ[0]:g}–{found.top_hz:g} Hz over {ei.SLOW_HZ[0]:g}–{ei.SLOW_HZ[1]:g} Hz"
        f"{', relative to the baseline' if settings.of(EI_RELATIVE) else ''}, {found.montage}; "
        f"bias {settings.of(EI_BIAS):g}, threshold {settings.of(EI_THRESHOLD):g}, H {span_s:g} s, τ {ei.TAU_S:g} s"
        f"{'; far fields dimmed' if settings.of(EI_NEAR_FIELD) else ''}"
    )

    def index(own_s: NDArray[np.float64]) -> NDArray[np.float64]:
        if np.isnan(own_s).all():
            return known * 0
        values = ei.index(ratios, times_s, own_s, span_s=span_s)
        if settings.of(EI_NEAR_FIELD):
            values *= _near_field(found, own_s)
        return np.where(np.isnan(known), np.nan, values / values.max())

    values = index(rises_s)
    first = np.nanargmax(values)
    risen = known_mean(ratios[(times_s >= rises_s[first]) & (times_s <= rises_s[first] + span_s)])
    return Scores(
        values,
        description,
        tuple(warnings),
        rises_s - onset_s,
        shifted=tuple(index(_rises_s(found, case, settings, shift_s)) for shift_s in SHIFTS_S),
        contrast=float(
            risen[first] / highest_running(found.baseline, round(span_s / ei.STEP_S), known_mean)[first]
        ),
    )


def _near_field(found: EnergyRatios, rises_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Weigh each channel by its fast energy just after its rise, against the largest at that time."""
    weights = np.ones(len(rises_s))
    for rise_s in np.unique(rises_s[np.isfinite(rises_s)]):
        added = known_median(found.added[(found.times_s >= rise_s) & (found.times_s < rise_s + SCORED_S)])
        weights = np.where(rises_s == rise_s, near_field(added, np.fmax.reduce(added)), weights)
    return weights


def _last_rise_s(case: Case) -> float:
    onset_s = case.seizure.onset_s
    return min(case.ictal.end_s, onset_s + _EI_SEARCH_S, run_at(case.recording, onset_s).end_s)


def _rises_s(
    found: EnergyRatios, case: Case, settings: Settings, shift_s: float = 0.0
) -> NDArray[np.float64]:
    """Return the time at which each channel's ratio rises, for a mark that is so many seconds later."""
    rows = found.times_s >= case.searched(shift_s).onset_s
    bias, threshold, times_s = settings.of(EI_BIAS), settings.of(EI_THRESHOLD), found.times_s[rows]
    rises_s = np.full(found.ratios.shape[1], np.nan)
    usable = np.isfinite(found.baseline).any(axis=0) & np.isfinite(
        found.ratios[found.times_s >= case.seizure.onset_s]
    ).any(axis=0)
    for channel in np.flatnonzero(usable):
        row = ei.page_hinkley(
            found.ratios[rows, channel], found.baseline[:, channel], bias=bias, threshold=threshold
        )
        if row is not None and times_s[row] <= _last_rise_s(case):
            rises_s[channel] = times_s[row]
    return rises_s


EI_MAP = OnsetMap(
    "onset.ei", "Onset: EI, Epileptogenicity Index", EI_PARAMETERS, uses_baseline=True,
    title="EI", heading="Epileptogenicity index (EI)", unit="Index", compute=epileptogenicity,
    sentence="Bright contacts changed to fast activity first and most strongly.",
)  # fmt: skip
# A ratio of 1 is no change, and must not fill the scale.
AMPLITUDE_MAP = OnsetMap(
    "onset.amplitude", "Amplitude in the first 10 s, ratio to baseline",
    uses_baseline=True, for_comparison=True, least_top=3.0,
    title="Amplitude", heading="Amplitude, for comparison", unit="Ratio to the baseline",
    compute=amplitude,
    sentence="Bright contacts grew most in 10 s, which is often where the seizure spread to.",
)  # fmt: skip
