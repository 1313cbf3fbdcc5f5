"""The power of a few displayed traces around a seizure, in time and frequency, against its baseline."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.maps import MapRequest
from reviewer.analyses.onset import signals
from reviewer.analyses.onset.case import Case, recorded, run_at
from reviewer.analyses.onset.energy import EI_MAP, energy_ratios
from reviewer.analyses.onset.onset_map import case_of
from reviewer.analyses.state import StudyState
from reviewer.answers import Answer, Unavailable
from reviewer.engine import Control, Preparation
from reviewer.errors import ReviewerError
from reviewer.methods import filters, wavelet_power
from reviewer.recording import Recording
from reviewer.signals.derivations import AVERAGE, Derivation
from reviewer.signals.montage import apply_montage
from reviewer.signals.referencing import MONTAGE
from reviewer.spans import Span, between

_BEFORE_S, _STRETCH_S = 20.0, 60.0
_MARGIN_S = 2.0
"""What is read beyond each end of a stretch, for the slowest wavelet."""
_LOWEST_RATE_HZ, _HIGHEST_RATE_HZ = 50, 1000
_HIGH_PASS_HZ = 0.5
_HUM_SAMPLE_S = 10.0
_NOTCH_SETTLING_S = 1.0


@dataclass(frozen=True, eq=False)
class TimeFrequency:
    """Some traces' power over that of the baseline, through a stretch of time."""

    stretch: Span
    baseline: Span
    hz: NDArray[np.float64]
    first_s: float
    step_s: float
    ratios: NDArray[np.float32]
    """The (traces, columns, frequencies) ratios. They are NaN in gaps, where masked, and for want of a baseline."""
    notches_hz: tuple[float, ...]
    warnings: tuple[str, ...]

    def decibels(self, row: int, times_s: NDArray[np.float64], width_s: float) -> NDArray[np.float32]:
        """Return a trace's mean over ``width_s`` around each time, in dB, as (times, frequencies)."""
        centres = (times_s - self.first_s) / self.step_s
        return wavelet_power.decibels(self.ratios[row], centres, width_s / self.step_s)


@dataclass(frozen=True, eq=False)
class RatioCurve:
    """One contact's energy ratio as EI measured it, and the time of its rise, which is NaN if it has none."""

    times_s: NDArray[np.float64]
    ratios: NDArray[np.floating]
    rise_s: float
    montage: str
    """How the contact was referred for EI, in words. It need not be the display's montage."""


def ask_time_frequency(
    state: StudyState, request: MapRequest, traces: Sequence[Derivation]
) -> Answer[TimeFrequency]:
    """Return the traces' power on the page, against the selected event's baseline.

    It is computed in whole minutes, of which the first lies around the onset, so most page turns compute nothing.
    While another minute is computed, the last answer about the same traces stands in.
    """

    def ask(case: Case) -> Answer[TimeFrequency]:
        if not traces:
            return Unavailable("No trace leads this event yet. Click a trace's name to see its power.")
        origin_s = case.seizure.onset_s - _BEFORE_S
        first = math.floor((request.page.onset_s - origin_s) / _STRETCH_S)
        stop = math.ceil((request.page.end_s - origin_s) / _STRETCH_S)
        stretch, basis = Span(origin_s + first * _STRETCH_S, (stop - first) * _STRETCH_S), (case, *traces)
        return state.ask(
            "onset.time_frequency",
            (basis, stretch),
            lambda control: [time_frequency(case, traces, stretch, control)],
            most_kept=6,
            basis=basis,
        )

    return _selected_case(state, request).then(ask)


def ask_ratio_curves(state: StudyState, request: MapRequest) -> Answer[dict[str, RatioCurve]]:
    """Return EI's energy ratio in the selected event, for each analysed channel by its name."""

    def curves(case: Case, control: Control) -> Iterator[dict[str, RatioCurve]]:
        found = energy_ratios(case, state.settings, state.workers, control)
        yield {
            channel.name: RatioCurve(
                found.times_s, found.ratios[:, column], float(found.rises_s[column]), found.montage
            )
            for column, channel in enumerate(case.channels)
        }

    settings = tuple(state.settings[parameter.key] for parameter in (*EI_MAP.parameters, MONTAGE))
    return _selected_case(state, request).then(
        lambda case: state.ask("onset.ratios", (case, settings), lambda control: curves(case, control))
    )


def time_frequency(
    case: Case, traces: Sequence[Derivation], stretch: Span, control: Control | None = None
) -> TimeFrequency:
    """Compute the traces' power through a stretch, over their usual power in the case's baseline."""
    warnings, shown = case.check(), apply_montage(case.recording, traces)
    slowest = min(shown.channels, key=lambda channel: channel.rate_hz)
    if slowest.rate_hz < _LOWEST_RATE_HZ:
        raise ReviewerError(
            f"{slowest.name} is sampled at {slowest.rate_hz:g} Hz, but this view needs {_LOWEST_RATE_HZ} Hz or more."
        )
    rate_hz = float(min(round(slowest.rate_hz), _HIGHEST_RATE_HZ))
    hz, span = (
        wavelet_power.frequencies(rate_hz),
        between(stretch.onset_s - _MARGIN_S, stretch.end_s + _MARGIN_S),
    )
    # Hum that begins with the seizure must be at the mains' own frequency, or a fast onset could be taken for it.
    heard_hz = [*(hz for hz in _hums(shown, span) if hz in filters.MAINS_HZ), *_hums(shown, case.baseline)]
    hums_hz = {filters.nominal_mains(hum_hz): hum_hz for hum_hz in heard_hz}.values()
    notches_hz = {float(each) for hum_hz in hums_hz for each in np.arange(hum_hz, rate_hz / 2 - 2, hum_hz)}
    cleaning = Preparation(rate_hz, _HIGH_PASS_HZ, 1.0, 1.0, notches_hz=tuple(sorted(notches_hz)))
    normal, samples = (_read(case, traces, shown, each, cleaning) for each in (case.baseline, span))
    ratios = []
    for trace, before, during in zip(shown.channels, normal, samples, strict=True):
        if control and control.cancelled:
            raise signals.CancelledError
        usual = wavelet_power.usual_power(before, rate_hz)
        ratios.append(wavelet_power.power(during, rate_hz) / usual.astype(np.float32))
        if np.isnan(usual).all():
            warnings.insert(0, f"{trace.name} has no usable signal in the baseline. Move the baseline.")
        elif np.isnan(usual).any():
            warnings.append(
                f"The baseline is too short for frequencies below {hz[np.isfinite(usual)][0]:.0f} Hz."
            )
    if bad := [trace.name for trace in shown.channels if trace.bad]:
        warnings.insert(0, f"Made from a bad channel: {wording.listing(bad)}.")
    step_s = wavelet_power.column_samples(rate_hz) / rate_hz
    return TimeFrequency(
        stretch, case.baseline, hz, span.onset_s, step_s, np.array(ratios), cleaning.notches_hz,
        tuple(dict.fromkeys(warnings)),
    )  # fmt: skip


def _selected_case(state: StudyState, request: MapRequest) -> Answer[Case]:
    """Return the selected event with its baseline. A generalised one counts too, since its power names no focus."""
    if (event := request.event) is None:
        return Unavailable("No event is selected. Press N, or mark one with M.")
    return state.attempt(lambda: case_of(state, event))


def _hums(shown: Recording, span: Span) -> list[float]:
    """Return the frequency of the hum in each ten seconds of a span in which any trace hums."""
    found: list[float] = []
    for part in recorded(shown, span):
        edges_s = np.linspace(part.onset_s, part.end_s, math.ceil(part.duration_s / _HUM_SAMPLE_S) + 1)
        for start_s, stop_s in pairwise(edges_s.tolist()):
            page = shown.read(start_s, stop_s, [channel.name for channel in shown.channels])
            found += filter(None, [filters.mains_frequency(page.data, page.rate_hz, share=0)])
    return found


def _read(
    case: Case, traces: Sequence[Derivation], shown: Recording, span: Span, cleaning: Preparation
) -> NDArray[np.float32]:
    """Return a span's (traces, samples), with NaN in place of gaps and masked time.

    The samples are those of the ``shown`` traces, whose average is the display's and not the analyses' robust one.
    The mask comes from the recorded channels, because a difference hides that one of its ends is clipped.
    """
    recording, rate_hz = case.recording, cleaning.rate_hz
    ends = tuple(Derivation(one.channel) if one.reference == AVERAGE else one for one in traces)
    names = dict.fromkeys(
        [*(one.name for one in case.channels), *(name for one in ends for name in one.ends)]
    )
    samples = np.full((len(traces), round(span.duration_s * rate_hz)), np.nan, np.float32)
    for part in recorded(recording, span):
        values = signals.read(shown, shown.channels, part, replace(cleaning, mask_artefacts=False))
        masked = signals.read(
            recording, list(map(recording.channel, names)), part, replace(cleaning, derivations=ends)
        )
        values[np.isnan(masked)] = np.nan
        if cleaning.notches_hz:  # A notch lets the hum through as a run begins.
            settled_s = run_at(recording, part.onset_s).onset_s + _NOTCH_SETTLING_S
            values[:, : max(round((settled_s - part.onset_s) * rate_hz), 0)] = np.nan
        place = samples[:, round((part.onset_s - span.onset_s) * rate_hz) :][:, : values.shape[1]]
        place[:] = values[:, : place.shape[1]]
    return samples
