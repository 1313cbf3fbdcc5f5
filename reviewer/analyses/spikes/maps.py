"""The spikes' maps (Chan et al., Figs. 3 and 4)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import spans, wording
from reviewer.analyses.maps import Course, Map, MapRequest, MapValues, Scale, Scores
from reviewer.analyses.spikes import preprocessing
from reviewer.analyses.spikes.grading import Electrodes
from reviewer.analyses.spikes.listing import list_spikes, preview_spikes
from reviewer.analyses.spikes.parameters import USUAL, Method, P
from reviewer.analyses.spikes.selection import GENERALISED, Group, Selection
from reviewer.analyses.spikes.shapes import evenly
from reviewer.analyses.state import StudyState
from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError
from reviewer.methods import mtr, pdc
from reviewer.methods.masked import known_mean
from reviewer.recording import Channel, Recording
from reviewer.signals.referencing import Referencing

UNREVIEWED = "Unreviewed spikes, which may be artefact."

_PREVIEW_S = 240.0
_AROUND_S = 0.05
_SCALE_S = 2.0
"""The stretch that gives the typical channel's size: long enough to be mostly background."""


@dataclass(frozen=True)
class Examples:
    """The times of some discharges that a map is read at, and words for them."""

    times_s: tuple[float, ...]
    words: str
    accepted: bool
    method: Method

    @classmethod
    def localising(cls, recording: Recording, selection: Selection) -> "Examples":
        """Choose a few dozen focal discharges to stand for the study, of the accepted clusters if there are any."""
        if selection.why_no_leader:
            raise ReviewerError(f"{recording.name}: {selection.why_no_leader}.")
        times_s = tuple(selection.catalogue.time_s[evenly(selection.localising)].tolist())
        words = f"{len(times_s)} of {selection.counted_words}"
        return cls(times_s, words, selection.is_reviewed, selection.catalogue.method)

    def pdc_scores(self, inputs: Inputs) -> Scores:
        delay_ms, montage = (
            1000 * self.method.pdc_delay_s,
            Referencing.throughout(inputs.recording, inputs.channels, self.method.search.montage).words,
        )
        description = f"Mean PDC outflow {delay_ms:g} ms after the peak, {montage}, over {self.words}."
        return Scores(PDC.mean(inputs, self), description, () if self.accepted else (UNREVIEWED,))


@dataclass(frozen=True, kw_only=True)
class SpikeMap(Map):
    """A map of spikes. Its second scope is the cluster of the selected discharge."""

    shows_a_focus: bool = True
    """Whether it would mislead for a generalised discharge."""

    def values(self, state: StudyState, request: MapRequest) -> Answer[MapValues]:
        if not isinstance(selection := list_spikes(state), Ready):
            return selection
        if not selection.value.groups:
            return Unavailable("No likely spike was found outside seizures.")
        if not request.second_scope:
            return self._of_first_scope(state, request, selection.value)
        group = selection.value.group_of(request.discharge) or selection.value.groups[0]
        if group.generalised and self.shows_a_focus:
            return _because(GENERALISED)
        words = f"Cluster {group.title}, {wording.count(len(group.indices), 'discharge')}"
        return self._of_cluster(state, selection.value, group, words)

    def _of_first_scope(
        self, state: StudyState, request: MapRequest, selection: Selection
    ) -> Answer[MapValues]:
        raise NotImplementedError

    def _of_cluster(
        self, state: StudyState, selection: Selection, group: Group, words: str
    ) -> Answer[MapValues]:
        raise NotImplementedError

    def _described(
        self,
        state: StudyState,
        values: NDArray[np.float64],
        when: str,
        *,
        accepted: bool,
        provisional: bool = False,
    ) -> Ready[MapValues]:
        montage = state.montage.words
        description = f"Spike threshold p = {state.settings.of(P):g}, {montage}; seizures are left out."
        scores = Scores(values, description, () if accepted else (UNREVIEWED,), provisional=provisional)
        return Ready(MapValues.of(state.inputs, scores, self.label, when))


@dataclass(frozen=True, kw_only=True)
class DischargeMap(SpikeMap):
    """A map that is read from the samples at each of some discharges."""

    scopes = ("This discharge", "Its cluster’s mean")

    each: Callable[[Recording, Sequence[Channel], Sequence[float], Method], NDArray[np.float64]]
    """A function that gives (times, channels), with NaN for a channel that is flat, clipped or missing then."""

    def mean(self, inputs: Inputs, examples: Examples) -> NDArray[np.float64]:
        return known_mean(self.each(inputs.recording, inputs.channels, examples.times_s, examples.method))

    def summary(self, state: StudyState, request: MapRequest) -> Answer[MapValues]:
        """Return the mean of the study's spikes or, while those are sought, of the spikes before the event."""
        selection, event, early = list_spikes(state), request.event, False
        if event and isinstance(selection, Pending):
            span = spans.between(max(event.onset_s - _PREVIEW_S, 0.0), event.onset_s)
            if not (preview := preview_spikes(state, span).value) or preview.why_no_leader:
                return selection
            selection, early = Ready(preview), True
        if not isinstance(selection, Ready):
            return selection
        if selection.value.why_no_leader:
            return _because(selection.value.why_no_leader)
        examples = Examples.localising(state.recording, selection.value)
        words = f"{examples.words} before the event" if early else examples.words
        return self._read(state, replace(examples, words=words), provisional=early)

    def _of_first_scope(
        self, state: StudyState, request: MapRequest, selection: Selection
    ) -> Answer[MapValues]:
        catalogue, nearest = selection.catalogue, selection.nearest(request.cursor_s, request.page)
        if nearest is None:
            return Unavailable("There is no spike on this page.")
        if catalogue.generalised[nearest] and self.shows_a_focus:
            return _because(GENERALISED)
        time_s, accepted = float(catalogue.time_s[nearest]), selection.verdict_of(nearest) == "accepted"
        words = f"The discharge at {wording.clock(time_s, state.recording.start, decimals=2)}"
        return self._read(state, Examples((time_s,), words, accepted, catalogue.method))

    def _of_cluster(
        self, state: StudyState, selection: Selection, group: Group, words: str
    ) -> Answer[MapValues]:
        catalogue = selection.catalogue
        times_s = tuple(catalogue.time_s[evenly(group.indices)].tolist())
        words = f"{words}: the mean of {len(times_s)}"
        return self._read(state, Examples(times_s, words, group.verdict == "accepted", catalogue.method))

    def _read(self, state: StudyState, examples: Examples, *, provisional: bool = False) -> Answer[MapValues]:
        inputs = state.inputs_up_to(max(examples.times_s))
        mean = state.ask(
            self.key, (inputs, examples.times_s, examples.method), lambda _: [self.mean(inputs, examples)]
        )
        return mean.then(
            lambda values: self._described(
                state, values, examples.words, accepted=examples.accepted, provisional=provisional
            )
        )


@dataclass(frozen=True, kw_only=True)
class CountMap(SpikeMap):
    """A map that is counted over the discharges of a selection."""

    scopes = ("All spikes", "This cluster")

    count: Callable[[Selection, NDArray[np.int64] | None], NDArray[np.float64]]

    def _of_first_scope(
        self, state: StudyState, request: MapRequest, selection: Selection
    ) -> Answer[MapValues]:
        if selection.why_no_leader:
            return _because(selection.why_no_leader)
        values = state.keep(self.key, selection, lambda: self.count(selection, None))
        return self._described(state, values, selection.counted_words, accepted=selection.is_reviewed)

    def _of_cluster(
        self, state: StudyState, selection: Selection, group: Group, words: str
    ) -> Answer[MapValues]:
        values = state.keep(self.key, group, lambda: self.count(selection, group.indices))
        return self._described(state, values, words, accepted=group.verdict == "accepted")


@dataclass(frozen=True, kw_only=True)
class RateMap(CountMap):
    """The spike rate, which is shown against the range of normal contacts and has a course in time."""

    def course(self, state: StudyState, request: MapRequest) -> Answer[Course]:
        def make(selection: Selection) -> Answer[Course]:
            table = selection.rate_table()
            return Ready(Course(table, Scale.spanning(table.values)))

        selection = list_spikes(state)
        return state.keep("spike rates", selection, lambda: selection.then(make))

    def _of_first_scope(
        self, state: StudyState, request: MapRequest, selection: Selection
    ) -> Answer[MapValues]:
        if selection.catalogue.generalised[selection.counted].all():
            return _because(selection.why_no_leader)
        when = f"{selection.counted_words}. {selection.normal_words}".strip()
        scores = state.keep(self.key, selection, lambda: rate_scores(selection))
        return Ready(MapValues.of(state.inputs, scores, self.label, when))


def rate_scores(selection: Selection) -> Scores:
    """Return each channel's spikes a minute, against the range of normal contacts."""
    doubts = () if selection.is_reviewed else (UNREVIEWED,)
    description = f"Of {selection.counted_words}. {selection.normal_words}".strip()
    return Scores(selection.rates(), description, doubts, normal_up_to=selection.normal_rate)


def _because(reason: str) -> Unavailable:
    return Unavailable(f"{reason[0].upper()}{reason[1:]}.")


def peak_potentials(
    recording: Recording,
    channels: Sequence[Channel],
    times_s: NDArray[np.float64] | Sequence[float],
    method: Method = USUAL,
) -> NDArray[np.float64]:
    """Return how many µV each channel falls below its level before the spike, within 50 ms of each time."""
    preprocessing.require_channels(recording, channels)
    rate_hz, averaged = method.search.rate_hz, Electrodes.of(channels).averaged
    derivations = Referencing.throughout(recording, channels, method.search.montage).derivations
    depths, reach = np.empty((len(times_s), len(channels))), round(_AROUND_S * rate_hz)
    for row, time_s in enumerate(times_s):
        samples, peak = preprocessing.moment(
            recording, channels, time_s, before_s=0.5, after_s=0.5, rate_hz=rate_hz, derivations=derivations
        )
        samples[averaged] -= known_mean(samples[averaged])
        first = max(peak - round(mtr.BEFORE_S * rate_hz), 0)
        swings = mtr.levelled(samples[:, first:], rate_hz)
        depths[row] = -swings[:, max(peak - reach - first, 0) : peak + reach + 1 - first].min(axis=1)
    return np.maximum(depths, 0)


def pdc_outflows(
    recording: Recording,
    channels: Sequence[Channel],
    times_s: NDArray[np.float64] | Sequence[float],
    method: Method = USUAL,
) -> NDArray[np.float64]:
    """Return each channel's mean PDC to the others just after each time, or NaN within 0.1 s of a run's start."""
    preprocessing.require_channels(recording, channels)
    if len(channels) < 2:
        raise ReviewerError(f"{recording.name}: PDC needs two channels or more, but only one is analysed.")
    derivations = Referencing.throughout(recording, channels, method.search.montage).derivations
    outflows, rate_hz = np.full((len(times_s), len(channels)), np.nan), method.search.rate_hz
    for row, time_s in enumerate(times_s):
        samples, peak = preprocessing.moment(
            recording,
            channels,
            time_s,
            before_s=_SCALE_S,
            after_s=method.pdc_delay_s,
            rate_hz=rate_hz,
            derivations=derivations,
        )
        living = np.isfinite(samples[:, 0])
        if living.any() and peak >= pdc.MEMORY_S * rate_hz:
            outflows[row, living] = pdc.outflow(samples[living], rate_hz, ridge=method.pdc_ridge)
    return outflows


POTENTIAL = DischargeMap(
    "spikes.potential",
    "Spikes: negative peak, µV",
    each=peak_potentials,
    shows_a_focus=False,
    sentence="Its field: how far each electrode goes negative.",
)
PDC = DischargeMap(
    "spikes.pdc",
    "Spikes: PDC outflow",
    each=pdc_outflows,
    sentence="Bright contacts drive the others during interictal spikes, which need not arise where seizures do.",
)
RATE = RateMap("spikes.rate", "Spikes: rate, a minute", count=Selection.rates)
LEADING = CountMap(
    "spikes.leading",
    "Spikes: leading, % of discharges",
    count=lambda selection, indices: 100 * selection.leading_shares(indices),
)
