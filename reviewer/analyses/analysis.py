"""A recording's features so far, and what each analysis makes of them."""

import copy
import time
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

from reviewer import engine, spans, wording
from reviewer.analyses.kind import FindingKind
from reviewer.engine import columns
from reviewer.engine.entries import MASK_ARTEFACTS, Inputs, Results
from reviewer.errors import ReviewerError
from reviewer.methods.psi import LOWEST_RATE_HZ
from reviewer.recording import Recording
from reviewer.settings import Settings, Switch
from reviewer.spans import Span

THOROUGH = Switch(
    "analysis.thorough", "Lyapunov and BPSD throughout",
    "Compute these slow measures over the whole study, even while they are neither ticked nor shown.",
    False,
)  # fmt: skip

_AMPLE_RATE_HZ = 100.0
_AROUND_S = 30.0
_SHORTEST_WAIT_S = 1.0
_WAIT_OVER_COST = 15


class Analysis:
    """The features that some kinds of finding need, as far as they are computed.

    With ``extras`` it also has the analyses that the kinds do not require, such as the detectors that are not
    ticked. It computes the expensive ones among those only once they are ``visible``.
    """

    def __init__(
        self,
        recording: Recording,
        settings: Settings,
        kinds: Sequence[FindingKind],
        *,
        exclude: Collection[str] = (),
        extras: bool = False,
        visible: Collection[str] = (),
    ) -> None:
        self.recording, self.kinds, self.exclude = recording, kinds, exclude
        self._extras, self._visible, self._masks = extras, frozenset(visible), settings.of(MASK_ARTEFACTS)
        excluded = {recording.channel(name) for name in exclude}
        brain = [c for c in recording.channels if c.kind.is_brain and not c.bad and c not in excluded]
        # One slow channel must not narrow the band in which all the others are searched.
        usual_hz = median_high([channel.rate_hz for channel in brain] or [0.0])
        self._least_hz = max(LOWEST_RATE_HZ, min(usual_hz, _AMPLE_RATE_HZ))
        self._too_slow = [channel.name for channel in brain if channel.rate_hz < self._least_hz]
        self.inputs = Inputs(recording, [channel for channel in brain if channel.name not in self._too_slow])
        self._entries = {entry.name: entry for kind in kinds for entry in kind.analyses}
        self._features, self._wanted, self._unsuited = self._choose(settings)
        everything = [feature for features in self._features.values() for feature in features.values()]
        self._stores = engine.make_plan(recording, self.inputs.channels, everything).empty_stores()
        self._kept: list[columns.Columns] = []
        # The list of seizures waits for the ticked detectors only, and so not for the trends.
        ticked = [name for kind in kinds if kind.required for name in kind.required(self.inputs, settings)]
        self.plan = engine.make_plan(
            recording,
            self.inputs.channels,
            [f for f in everything if f in self._wanted],
            urgent=[feature for name in ticked for feature in self._features[name].values()],
        )
        self._latest: dict[str, tuple[Hashable, Results]] = {}

    def renewed(self, recording: Recording, settings: Settings, visible: Collection[str] = ()) -> "Analysis":
        """Return the analysis of a corrected or grown recording, or at other settings, with the results that hold."""
        visible = {*self._visible, *visible}
        later = Analysis(
            recording, settings, self.kinds, exclude=self.exclude, extras=self._extras, visible=visible
        )
        if later.plan.channels == self.plan.channels:
            for feature in later._stores.keys() & self._stores.keys():
                if recording.runs == self.recording.runs:
                    later._stores[feature] = self._stores[feature]
                else:
                    stores = self._stores[feature], later._stores[feature]
                    engine.carry_over(*stores, feature.preparation, self.recording.runs, recording.runs)
            later._latest = dict(self._latest)
        if recording.runs == self.recording.runs:
            later._keep_columns_of(self)
        return later

    def with_results(self, results: Sequence[engine.Result]) -> "Analysis":
        """Return a copy that has these results too. This one stays as it is, for the thread that shows it."""
        later = copy.copy(self)
        changed = {
            feature: self._stores[feature].copy() for feature in {result.feature for result in results}
        }
        later._stores, later._latest = self._stores | changed, dict(self._latest)
        later._fill(results)
        return later

    def completed(
        self,
        *,
        workers: int | None = None,
        pool: engine.Pool | None = None,
        control: engine.Control | None = None,
        report: Callable[[engine.Progress], None] = lambda _: None,
    ) -> "Analysis":
        """Compute all that is missing, and return a copy that has it."""
        later = copy.copy(self)
        lacking = {f: self._stores[f].copy() for f in self._wanted if not self._stores[f].done.all()}
        later._stores, later._latest = self._stores | lacking, dict(self._latest)
        for progress in engine.run(self.plan, known=self.known, workers=workers, pool=pool, control=control):
            later._fill(progress.results)
            report(progress)
        return later

    def needs_recompute(self, earlier: Settings, settings: Settings) -> bool:
        """Tell whether a change from the ``earlier`` settings calls for other features."""
        sliders = {slider.key for entry in self._entries.values() for slider in entry.sliders}
        moved = {key for key in settings if settings[key] != earlier[key]}
        return bool(moved - sliders) and self._choose(settings)[:2] != (self._features, self._wanted)

    def plan_around(self, onsets_s: Sequence[float]) -> engine.Plan:
        """Plan the features that are not wanted throughout, for the surroundings of these onsets."""
        spare = [feature for feature in self._stores if feature not in self._wanted]
        whole, blocks = engine.make_plan(self.recording, self.inputs.channels, spare).keeping(self._kept), []
        around = spans.union(np.sort(onsets_s) - _AROUND_S, np.sort(onsets_s) + _AROUND_S)
        for block, span in product(whole.blocks, around):
            first, stop = block.onsets_s.searchsorted(
                [span.onset_s - block.preparation.segment_s / 2, span.end_s]
            ).tolist()
            if first < stop:
                blocks.append(replace(block, first=block.first + first, onsets_s=block.onsets_s[first:stop]))
        return replace(whole, blocks=tuple(blocks))

    def computes(self, name: str) -> bool:
        """Tell whether an analysis is computed through the whole study."""
        return name in self._features and set(self._features[name].values()) <= self._wanted

    @property
    def begun(self) -> list[str]:
        """The names of the analyses that have any results."""
        return [
            name for name in self._features if any(store.done.any() for store in self._own(name).values())
        ]

    @property
    def has_findings(self) -> bool:
        """Whether all is computed but the expensive measures."""
        quick = (
            store for feature, store in self._stores.items() if feature.stage is not engine.Stage.EXPENSIVE
        )
        return all(store.done.all() for store in quick)

    @property
    def known(self) -> dict[engine.Feature, NDArray[np.bool_]]:
        """For each feature, the segments that it has now."""
        return {feature: store.done.copy() for feature, store in self._stores.items()}

    def results(self, name: str, settings: Settings) -> Results:
        """Return an analysis's results, which are cached until its features or its settings change."""
        entry, stimulation = self._entries[name], self.recording.stimulation(self.inputs.channels)
        key = (self.revision(name), stimulation, *(settings[p.key] for p in entry.parameters))
        if name not in self._latest or self._latest[name][0] != key:
            results = (
                entry.results(self.inputs, self._own(name), settings) if self.suits(name) else Results({}, {})
            )
            self._latest[name] = (key, results.in_context(self.inputs, complete=self.is_done(name)))
        return self._latest[name][1]

    def store(self, name: str) -> engine.Store:
        """Return the store of an analysis with one feature, or raise if the recording does not suit it."""
        if not self.suits(name):
            raise ReviewerError(self._unsuited[name])
        (store,) = self._own(name).values()
        return store

    def suits(self, name: str) -> bool:
        return name not in self._unsuited

    def is_done(self, name: str) -> bool:
        return not self.inputs.channels or all(store.done.all() for store in self._own(name).values())

    def revision(self, name: str) -> Hashable:
        """Return a value that differs whenever an analysis's features may."""
        return self._unsuited.get(name) or tuple(store.revision for store in self._own(name).values())

    @property
    def stimulated(self) -> tuple[Span, ...]:
        """The stretches that are masked because the notes mark them as stimulation."""
        return self.recording.stimulation(self.inputs.channels) if self._masks else ()

    def omissions(self) -> list[str]:
        """Return sentences on the times and the channels in which nothing is sought."""
        if not self.stimulated:
            return self.channels_left_out()
        note = (
            f"The notes mark stimulation, in which nothing is sought: {wording.stretches(self.stimulated)}."
        )
        return [note, *self.channels_left_out()]

    def channels_left_out(self) -> list[str]:
        groups = {
            f"being sampled below {self._least_hz:g} Hz": self._too_slow,
            "not being recognised as EEG": self.recording.unrecognised,
        }
        return [f"Not analysed, {why}: {wording.listing(names)}." for why, names in groups.items() if names]

    def _keep_columns_of(self, earlier: "Analysis") -> None:
        """Plan not to measure again what an analysis of the same runs has, or was to keep, for the same traces."""
        computed = [
            columns.Columns(feature, earlier.plan.channels, store.values)
            for feature, store in earlier._stores.items()
            if isinstance(feature, engine.SeparableFeature)
            and store.done.any()
            and store is not self._stores.get(feature)
        ]
        unfinished = [feature for feature, store in self._stores.items() if not store.done.all()]
        self._kept = columns.kept([*computed, *earlier._kept], unfinished, self.plan.channels)
        self.plan = self.plan.keeping(self._kept)

    def _fill(self, results: Iterable[engine.Result]) -> None:
        for result in results:
            self._stores[result.feature].fill(result.first, result.output)

    def _own(self, name: str) -> dict[str, engine.Store]:
        return {key: self._stores[feature] for key, feature in self._features[name].items()}

    def _choose(
        self, settings: Settings
    ) -> tuple[dict[str, Mapping[str, engine.Feature]], set[engine.Feature], dict[str, str]]:
        """Return each analysis's features, those of them that are to be computed, and why any has none."""
        required = {
            name
            for kind in self.kinds
            for name in (
                kind.required(self.inputs, settings) if kind.required else [a.name for a in kind.analyses]
            )
        }
        features: dict[str, Mapping[str, engine.Feature]] = {}
        unsuited = {}
        for name in (name for name in self._entries if self._extras or name in required | self._visible):
            try:
                features[name] = self._entries[name].features(self.inputs, settings)
            except ReviewerError as error:
                features[name], unsuited[name] = {}, str(error)
        wanted = {
            feature
            for name, own in features.items()
            for feature in own.values()
            if name in required | self._visible
            or settings.of(THOROUGH)
            or feature.stage is not engine.Stage.EXPENSIVE
        }
        return features, wanted, unsuited


def snapshots(
    analysis: Analysis,
    steps: Iterable[engine.Progress],
    settings: Callable[[], Settings],
    *,
    is_fit: Callable[[engine.Progress], bool] = lambda _: True,
) -> Iterator[tuple[Analysis, engine.Progress]]:
    """Yield the latest analysis at each step, from the first step that ``is_fit`` to be shown.

    Each comes with its results made, so that the window has nothing to compute. Making and redrawing those is
    expensive in a long study, so features are gathered for many times as long as that takes, or until an urgent
    one is complete.
    """

    def snapshot(results: Sequence[engine.Result]) -> Analysis:
        later = analysis.with_results(results)
        for name in later.begun:
            later.results(name, settings())
        return later

    gathered: list[engine.Result] = []
    due_s, latest = 0.0, None
    awaited = {f: done for f, done in analysis.known.items() if f.preparation in analysis.plan.urgent}
    for step in steps:
        gathered += step.results
        for result in (result for result in step.results if result.feature in awaited):
            awaited[result.feature][result.rows] = True
            if awaited[result.feature].all():
                due_s = 0.0
        step = replace(step, results=())
        if latest is None and not is_fit(step):
            continue
        if latest is None or step.fraction == 1 or (gathered and time.monotonic() >= due_s):
            began_s, analysis = time.monotonic(), snapshot(gathered)
            wait_s = max(_SHORTEST_WAIT_S, _WAIT_OVER_COST * (time.monotonic() - began_s))
            due_s, gathered = began_s + wait_s if gathered and latest else began_s, []
        latest = step
        yield analysis, step
    if latest and gathered:
        yield snapshot(gathered), latest
