"""A recording's features so far, and what each analysis makes of them."""

import copy
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from statistics import median_high
from typing import cast

import numpy as np
from numpy.typing import NDArray

from reviewer import engine, spans, wording
from reviewer.analyses.seizures.detector import Findings
from reviewer.analysis import ticked_detectors
from reviewer.analysis.lookup import ANALYSES, DETECTORS
from reviewer.analysis.settings import THOROUGH
from reviewer.engine.entries import MASK_ARTEFACTS, Inputs, Results
from reviewer.errors import ReviewerError
from reviewer.methods.psi import LOWEST_RATE_HZ
from reviewer.recording import Recording
from reviewer.settings import Settings
from reviewer.spans import Span

_NEGLIGIBLE_S = 0.1
_AMPLE_RATE_HZ = 100.0
_AROUND_S = 30.0
_STIMULATION_REACH_S = 25.0
"""A segment that touches stimulation is left out whole, and may reach this far beyond it."""
_LIST = "the list"


class Analysis:
    """The window, the commands and the API all work through this, so they give the same numbers.

    It computes the ticked detectors and the analyses named in ``besides``, which by default are all. The expensive
    ones among those it computes only if they are ``shown``.
    Without ``with_detectors`` it computes only the latter, and can list no events.
    """

    def __init__(
        self,
        recording: Recording,
        settings: Settings,
        *,
        exclude: Collection[str] = (),
        besides: Collection[str] = ANALYSES,
        shown: Collection[str] = (),
        with_detectors: bool = True,
    ) -> None:
        self._with_detectors = with_detectors
        self.recording = recording
        excluded = {recording.channel(name) for name in exclude}
        brain = [c for c in recording.channels if c.kind.is_brain and not c.bad and c not in excluded]
        # One slow channel must not narrow the band in which all the others are searched.
        usual_hz = median_high([channel.rate_hz for channel in brain] or [0.0])
        self._least_hz = max(LOWEST_RATE_HZ, min(usual_hz, _AMPLE_RATE_HZ))
        self._too_slow = [channel.name for channel in brain if channel.rate_hz < self._least_hz]
        self.inputs = Inputs(recording, [channel for channel in brain if channel.name not in self._too_slow])
        self._exclude, self._besides, self.settings = exclude, besides, settings
        self.shown = frozenset(shown)
        self._unsuited: dict[str, str] = {}
        self._features, self._wanted = self._choose(settings)
        everything = [feature for features in self._features.values() for feature in features.values()]
        self._stores = engine.make_plan(recording, self.inputs.channels, everything).empty_stores()
        self.plan = engine.make_plan(
            recording, self.inputs.channels, [f for f in everything if f in self._wanted]
        )
        self._latest: dict[str, tuple[Hashable, Results]] = {}

    def renewed(self, recording: Recording, settings: Settings, shown: Collection[str] = ()) -> "Analysis":
        """For other settings, or this recording corrected or grown, with all the results that still hold."""
        later = Analysis(
            recording,
            settings,
            exclude=self._exclude,
            besides=self._besides,
            shown={*self.shown, *shown},
            with_detectors=self._with_detectors,
        )
        if later.plan.channels == self.plan.channels:
            for feature in later._stores.keys() & self._stores.keys():
                if recording.runs == self.recording.runs:
                    later._stores[feature] = self._stores[feature]
                else:
                    stores = self._stores[feature], later._stores[feature]
                    engine.carry_over(*stores, feature.preparation, self.recording.runs, recording.runs)
            later._latest = dict(self._latest)
        return later

    def with_results(self, results: Sequence[engine.Result]) -> "Analysis":
        """A copy that has these too. This one stays as it is, for the thread that shows it."""
        later = copy.copy(self)
        changed = {
            feature: self._stores[feature].copy() for feature in {result.feature for result in results}
        }
        later._stores, later._latest = self._stores | changed, dict(self._latest)
        later.receive(results)
        return later

    def serves(self, settings: Settings) -> bool:
        """Whether these settings need the same features, and so nothing recomputed."""
        sliders = {slider.key for entry in ANALYSES.values() for slider in entry.sliders}
        moved = {key for key in settings if settings[key] != self.settings[key]}
        if moved - sliders:
            features, wanted = self._choose(settings)
            if features != self._features or wanted != self._wanted:
                return False
            self.settings = settings
        return True

    def plan_around(self, onsets_s: Sequence[float]) -> engine.Plan:
        """For the features that are not wanted throughout: their segments that touch these onsets' surroundings."""
        spare = [feature for feature in self._stores if feature not in self._wanted]
        whole, blocks = engine.make_plan(self.recording, self.inputs.channels, spare), []
        around = spans.union(np.sort(onsets_s) - _AROUND_S, np.sort(onsets_s) + _AROUND_S)
        for block, span in product(whole.blocks, around):
            first, stop = block.onsets_s.searchsorted(
                [span.onset_s - block.preparation.segment_s / 2, span.end_s]
            ).tolist()
            if first < stop:
                blocks.append(replace(block, first=block.first + first, onsets_s=block.onsets_s[first:stop]))
        return replace(whole, blocks=tuple(blocks))

    def computes(self, method: str) -> bool:
        return set(self._features[method].values()) <= self._wanted

    @property
    def begun(self) -> list[str]:
        """The detectors that have any results."""
        return [
            m for m in DETECTORS if m in self._features and any(s.done.any() for s in self._own(m).values())
        ]

    @property
    def known(self) -> dict[engine.Feature, NDArray[np.bool_]]:
        """For each feature, the segments that it has now."""
        return {feature: store.done.copy() for feature, store in self._stores.items()}

    def receive(self, results: Iterable[engine.Result]) -> None:
        for result in results:
            self._stores[result.feature].fill(result.first, result.output)

    def complete(
        self,
        *,
        workers: int | None = None,
        pool: engine.Pool | None = None,
        report: Callable[[float], None] | None = None,
    ) -> str | None:
        """Compute all that is missing, reporting the share done. Returns the engine's warning, if any."""
        warning = None
        for progress in engine.run(self.plan, known=self.known, workers=workers, pool=pool):
            self.receive(progress.results)
            warning = progress.warning
            if report:
                report(progress.fraction)
        return warning

    def results(self, name: str, settings: Settings) -> Results:
        """The same object, until the analysis's features or settings change."""
        entry, stores = ANALYSES[name], self._own(name)
        stimulation = self.recording.stimulation(self.inputs.channels)
        state = (self.revision(name), stimulation, *(settings[p.key] for p in entry.parameters))
        if name not in self._latest or self._latest[name][0] != state:
            results = (
                Results({}, {}) if name in self._unsuited else entry.results(self.inputs, stores, settings)
            )
            if isinstance(results, Findings):
                reason = results.skip_reason if self.is_done(name) else "the analysis is not finished"
                reason = reason if self.inputs.channels else "there is no EEG channel to analyse"
                results = replace(results, complete=self.is_done(name), skip_reason=reason)
                results = results.after(stimulation) if stimulation else results
            self._latest[name] = (state, results)
        return self._latest[name][1]

    def detect(self, method: str, settings: Settings) -> Findings:
        return cast("Findings", self.results(method, settings))

    def store(self, name: str) -> engine.Store:
        """Of an analysis with one feature. Raises if the recording does not suit it."""
        if name in self._unsuited:
            raise ReviewerError(self._unsuited[name])
        (store,) = self._own(name).values()
        return store

    def suits(self, name: str) -> bool:
        return name not in self._unsuited

    def is_done(self, name: str) -> bool:
        return not self.inputs.channels or all(store.done.all() for store in self._own(name).values())

    def revision(self, name: str) -> Hashable:
        """Differs whenever its features' results may."""
        return self._unsuited.get(name) or tuple(store.revision for store in self._own(name).values())

    def ticked(self, settings: Settings) -> tuple[str, ...]:
        return ticked_detectors.ticked(self.inputs, settings)

    def listed(self, settings: Settings) -> Findings:
        """The likely and possible events of all the ticked detectors. The same object, until one's change."""
        each = {method: self.detect(method, settings) for method in self.ticked(settings)}
        state = tuple(self._latest[method][0] for method in each)
        if _LIST not in self._latest or self._latest[_LIST][0] != state:
            combined = ticked_detectors.combine(each)
            cautions = [DETECTORS[method].caution(self.inputs) for method in list(each)[1:]]
            not_ruled_out = (*combined.not_ruled_out, *filter(None, cautions))
            self._latest[_LIST] = (state, replace(combined, not_ruled_out=not_ruled_out))
        return cast("Findings", self._latest[_LIST][1])

    def unanalysed(self, findings: Findings) -> list[Span]:
        """Where there is signal but no answer."""
        left = [piece for run in self.recording.runs for piece in spans.subtract(run, findings.analysed)]
        return [piece for piece in left if piece.duration_s > _NEGLIGIBLE_S]

    def require_analysed(self, method: str, findings: Findings) -> None:
        """Keep "not analysed" from passing as "no seizures"."""
        if not findings.analysed:
            title = DETECTORS[method].title
            raise ReviewerError(
                f"{self.recording.name}: {title} could judge none of it: {findings.skip_reason}."
            )

    def unanalysed_note(self, method: str, findings: Findings) -> str | None:
        """What could not be analysed, and why."""
        title = DETECTORS[method].title
        if not findings.analysed:
            return f"{title} could judge none of the recording: {findings.skip_reason}."
        if left := spans.unexplained(self.unanalysed(findings), self.stimulated, _STIMULATION_REACH_S):
            return f"{title} could not judge {wording.stretches(left)}: {findings.skip_reason}."
        return None

    def omissions(self, method: str, findings: Findings) -> list[str]:
        """The times and channels in which a seizure would not have been found."""
        return [
            *filter(None, [self.unanalysed_note(method, findings), self.stimulation_note()]),
            *self.channels_left_out(),
        ]

    @property
    def stimulated(self) -> tuple[Span, ...]:
        """The stretches that are masked because the notes mark them as stimulation."""
        return self.recording.stimulation(self.inputs.channels) if self.settings.of(MASK_ARTEFACTS) else ()

    def stimulation_note(self) -> str | None:
        if not self.stimulated:
            return None
        return (
            f"The notes mark stimulation, in which nothing is sought: {wording.stretches(self.stimulated)}."
        )

    def channels_left_out(self) -> list[str]:
        groups = {
            f"being sampled below {self._least_hz:g} Hz": self._too_slow,
            "not being recognised as EEG": self.recording.unrecognised,
        }
        return [f"Not analysed, {why}: {wording.listing(names)}." for why, names in groups.items() if names]

    def caveats(self, method: str, findings: Findings) -> list[str]:
        """What a reader of these detections must be told."""
        notes: list[str | None] = [*self.omissions(method, findings)]
        if findings.analysed:
            notes += [*findings.not_ruled_out, DETECTORS[method].caution(self.inputs)]
        if induced := [f"{d.onset_s:.0f} s" for d in findings.detections if d.induced]:
            notes.append(f"Stimulation-induced, and not spontaneous: at {wording.listing(induced)}.")
        if short := sum(detection.short_baseline for detection in findings.detections):
            notes.append(f"The baseline was short for {wording.count(short, 'detection')}.")
        if prolonged := [f"{d.end_s:.0f} s" for d in findings.detections if d.prolonged]:
            notes.append(
                f"A prolonged detection was ended at {wording.listing(prolonged)}, and may go on after it."
            )
        return [note for note in notes if note]

    def _own(self, name: str) -> dict[str, engine.Store]:
        return {key: self._stores[feature] for key, feature in self._features[name].items()}

    def _choose(
        self, settings: Settings
    ) -> tuple[dict[str, Mapping[str, engine.Feature]], set[engine.Feature]]:
        """Each analysis's features, and those of them that are to be computed."""
        listed = self.ticked(settings) if self._with_detectors else ()
        features: dict[str, Mapping[str, engine.Feature]] = {}
        for name in (name for name in ANALYSES if name in listed or name in self._besides):
            try:
                features[name] = ANALYSES[name].features(self.inputs, settings)
            except ReviewerError as error:
                features[name], self._unsuited[name] = {}, str(error)
        return features, {
            feature
            for method, own in features.items()
            for feature in own.values()
            if method in (*listed, *self.shown)
            or settings.of(THOROUGH)
            or feature.stage is not engine.Stage.EXPENSIVE
        }
