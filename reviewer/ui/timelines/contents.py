"""What each timeline shows of a study. The window and the report draw the same lanes."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor

from reviewer.analyses import trends
from reviewer.analyses.maps import Course
from reviewer.analyses.patterns.feature import TIMELINE as PATTERNS
from reviewer.analyses.patterns.listing import list_patterns, marked_patterns
from reviewer.analyses.seizures import Findings, findings_of, list_seizures
from reviewer.analyses.seizures.listing import unanalysed
from reviewer.analyses.spikes import Selection
from reviewer.analyses.spikes.by_sleep import bouts_of
from reviewer.analyses.spikes.feature import RATE_TIMELINE
from reviewer.analyses.state import StudyState
from reviewer.analyses.table import TIMELINES
from reviewer.answers import Answer, Pending
from reviewer.engine.entries import Curve, Inputs
from reviewer.review import Verdict
from reviewer.review.events import is_seizure, pattern_words
from reviewer.review.readers import unsettled
from reviewer.spans import Span, between
from reviewer.ui import theme
from reviewer.ui.models.timeline_sets import IMAGE, SEIZURE_RATE, SLEEP
from reviewer.ui.theme import Theme
from reviewer.ui.timelines.lanes import (
    AeegLane,
    AwaitedLane,
    CountLane,
    CurveLane,
    ImageLane,
    Lane,
    SleepLane,
    SpectrogramLane,
)
from reviewer.ui.timelines.plot import Band, grey_band

_NOT_YET = "not analysed yet"
_PENDING = Pending(_NOT_YET)
_HOUR_S = 3600


@dataclass(frozen=True)
class Contents:
    """The maker of a study's lanes. Grey always means that nothing is known there."""

    state: StudyState
    colours: Theme
    spikes: Answer[Selection] = _PENDING
    region: str = ""
    """The electrode whose trends are wanted."""
    measure: tuple[str, Answer[Course]] = ("", _PENDING)
    """The name of the map's measure, and its course."""

    def lane(self, key: str) -> Lane:
        special: dict[str, Callable[[], Lane]] = {
            SLEEP: self._sleep,
            IMAGE: self._image,
            SEIZURE_RATE: self._seizure_rate,
            PATTERNS.key: self._patterns,
            RATE_TIMELINE.key: self._spike_rate,
            trends.SPECTROGRAM.key: lambda: self._trend(SpectrogramLane, trends.SPECTROGRAM.label),
            trends.AEEG.key: lambda: self._trend(AeegLane, trends.AEEG.label),
        }
        return special[key]() if key in special else self._curve(key)

    def events(self, notes: Sequence[Span] = ()) -> Lane:
        """Return the lane of the events, each with the symbol of its verdict where there is room."""
        state, colours, seizures = self.state, self.colours, list_seizures(self.state)
        events = state.events
        least_px = 11 if len(events) < 40 else 2
        groups = [
            (verdict, theme.SYMBOLS[verdict], [event for event in events if event.verdict is verdict])
            for verdict in (Verdict.REJECTED, None, Verdict.UNSURE, Verdict.ACCEPTED)
        ]
        groups.append(
            (Verdict.UNSURE, theme.DISPUTED_SYMBOL, list(filter(is_seizure, unsettled(state.review))))
        )
        bands = [
            *self._unknown(state.inputs),
            self._unanalysed(seizures.method),
            Band(notes, theme.tint(colours.note, 0.5)),
            Band(seizures.possible, theme.tint(colours.unreviewed, 0.45), least_px=3),
            *(
                Band(own, QColor(colours.of_verdict(v)), symbol, colours.paper, least_px)
                for v, symbol, own in groups
            ),
        ]
        return Lane("Events", bands)

    def _unknown(self, inputs: Inputs) -> list[Band]:
        """Return bands over the gaps, and over what a growing recording has gained since these inputs."""
        recording = self.state.recording
        newest = between(inputs.recording.duration_s, recording.duration_s)
        return [
            Band(recording.gaps, QBrush(QColor(self.colours.faint), Qt.BrushStyle.BDiagPattern)),
            grey_band([newest] if newest.duration_s > 0 else [], _NOT_YET, self.colours),
        ]

    def _empty(self, title: str, words: str) -> Lane:
        return Lane(title, [grey_band([Span(0, self.state.recording.duration_s)], words, self.colours)])

    def _unanalysed(self, method: str) -> Band:
        analysis, findings = self.state.analysis, findings_of(self.state, method)
        words = "not analysed" if findings.complete else _NOT_YET
        if not analysis.computes(method):
            words = "not computed: turn it on in Analysis ▸ Settings"
        left = self.state.keep(
            f"unanalysed by {method}", findings, lambda: unanalysed(analysis.recording, findings)
        )
        return grey_band(left, words, self.colours)

    def _curve(self, key: str) -> Lane:
        entry, timeline = TIMELINES[key]
        results, bands = self.state.results(entry.name), self._unknown(self.state.inputs)
        if key not in results.curves:
            return self._empty(timeline.label, "it does not suit this recording")
        if key == trends.ASYMMETRY.key and not results.curves[trends.ALPHA_DELTA.key].sides:
            return self._empty(timeline.label, "it needs scalp electrodes on both sides")
        if isinstance(results, Findings) and (timeline.threshold or not results.complete):
            bands.append(self._unanalysed(entry.name))
        if isinstance(results, Findings) and timeline.threshold:
            bands.append(Band(results.detections, theme.tint(self.colours.unreviewed, 0.35), least_px=2))
        return CurveLane(timeline.label, bands, timeline, results.curves[key])

    def _trend(self, kind: type[SpectrogramLane | AeegLane], title: str) -> Lane:
        """Return a trend of the wanted electrode, or else of left and right together, or else of the first region."""
        store = self.state.analysis.store(trends.ANALYSIS.name)
        if not (store.columns and len(store.segments)):
            return self._empty(title, "there is too little EEG")
        names = [side for side in trends.SIDES if side in store.columns] or [store.columns[0]]
        if self.region in store.columns and self.region not in (*trends.SIDES, "midline"):
            names = [self.region]
        waiting = grey_band([] if store.done.all() else self.state.recording.runs, _NOT_YET, self.colours)
        bands = [*self._unknown(self.state.inputs), waiting]
        return kind(title, bands, store, store.revision, list(map(store.columns.index, names)))

    def _image(self) -> Lane:
        title, answer = self.measure
        if not (answer.value and answer.value.table.values.size):
            return self._empty(title, answer.words)
        return ImageLane(title, self._unknown(self.state.inputs), answer.value)

    def _spike_rate(self) -> Lane:
        title, selection = RATE_TIMELINE.label, self.spikes.value
        if selection is None:
            return AwaitedLane(title, self._empty(title, self.spikes.words).bands)
        curve = self.state.keep(
            "spike rate",
            selection,
            lambda: Curve(selection.catalogue.segments, selection.overall_rate().astype(float)),
        )
        bands = self._unknown(self.state.steady.inputs)
        return CurveLane(title if selection.is_reviewed else "Unreviewed spikes", bands, RATE_TIMELINE, curve)

    def _seizure_rate(self) -> Lane:
        seizures, start = list_seizures(self.state), self.state.recording.start
        offset_s = start.minute * 60 + start.second if start else 0
        counts = Counter(
            (int((event.onset_s + offset_s) // _HOUR_S), event.verdict is Verdict.ACCEPTED)
            for event in seizures.events
            if event.verdict is not Verdict.REJECTED
        )
        hours = [
            (Span(hour * _HOUR_S - offset_s, _HOUR_S), counts[hour, True], counts[hour, False])
            for hour in sorted({hour for hour, _ in counts})
        ]
        return CountLane(
            "Seizures by hour", [*self._unknown(self.state.inputs), self._unanalysed(seizures.method)], hours
        )

    def _sleep(self) -> Lane:
        if bouts := bouts_of(self.state):
            return SleepLane("Sleep", self._unknown(self.state.inputs)[:1], bouts)
        return self._empty("Sleep", "not scored: import a hypnogram, or right-click the traces")

    def _patterns(self) -> Lane:
        listing, colours = list_patterns(self.state), self.colours
        groups: dict[tuple[str, str], list[Span]] = {}
        for one in listing.patterns:
            groups.setdefault((f"{one.name} {one.frequency_hz:.1f} Hz", colours.second_ink), []).append(one)
        for mark in marked_patterns(self.state.review):
            colour = colours.accepted if mark.verdict is Verdict.ACCEPTED else colours.accent
            groups.setdefault((f"{theme.SYMBOLS[mark.verdict]} {pattern_words(mark)}", colour), []).append(
                mark
            )
        bands = [
            Band(own, QColor(colour), words, colours.paper, 3) for (words, colour), own in groups.items()
        ]
        unsearched = grey_band(listing.unsearched, "not analysed" if listing.complete else _NOT_YET, colours)
        return Lane(PATTERNS.label, [*self._unknown(self.state.inputs), unsearched, *bands])
