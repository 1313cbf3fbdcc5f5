"""One study of a batch, with the analysis that the window would give it."""

import functools
import hashlib
from collections.abc import Callable, Collection
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from reviewer.analysis.settings import DEFAULTS, METHOD
from reviewer.analysis.study import Analysis
from reviewer.batch.outcome import Outcome, Status
from reviewer.engine.cache import Cache
from reviewer.errors import ReviewerError
from reviewer.export import FORMATS
from reviewer.recording import open_recording
from reviewer.review import Review, ReviewFile
from reviewer.settings import Settings


class BatchStudy:
    def __init__(self, path: Path, adjust: Callable[[Settings], Settings], exclude: Collection[str]) -> None:
        recording = open_recording(path)
        review_file = ReviewFile(recording)
        self._notices: list[str] = []
        try:
            review = review_file.load()
        except ReviewerError as error:
            review = Review()
            self._notices.append(f"{error} Its channel corrections and settings are not applied.")
        self._notices += review_file.warnings()
        self._exclude = sorted(set(exclude))
        self._settings = adjust(review.settings)
        self.recording = recording.corrected(review.corrections, review.implant.shapes)
        self.analysis = Analysis(self.recording, self._settings, exclude=exclude)

    @property
    def stamp(self) -> str:
        """Differs whenever the result may. Empty where that can't be told."""
        recording = self.recording
        if recording.fingerprint is None:
            return ""
        facts = (
            (
                recording.fingerprint,
                recording.start,
                recording.channels,
                recording.positions,
                recording.shapes,
            ),
            (recording.opening_warnings, self._notices),
            (sorted(self._settings.items()), self._exclude),
            _program(),
        )
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def is_cached(self) -> bool:
        """Whether the window would compute nothing."""
        plan = self.analysis.plan
        cache = Cache(plan)
        for feature, store in plan.empty_stores().items():
            for first, output in cache.load(feature):
                store.fill(first, output)
            if plan.blocks and not store.done.all():
                return False
        return True

    def conclude(self) -> tuple[Outcome, bytes | None]:
        """Once the analysis is complete: the outcome and, if anything could be analysed, the SzCORE TSV."""
        method, findings = self.analysis.ticked(self._settings)[0], self.analysis.listed(self._settings)
        # Asking for the recording's warnings scans its annotations, which leaves their index in the cache.
        caveats = (*self.analysis.caveats(method, findings), *self._notices, *self.recording.warnings)
        outcome = Outcome(
            Status.PARTLY_JUDGED if self.analysis.unanalysed(findings) else Status.DONE,
            duration_s=self.recording.duration_s,
            judged_s=float(sum(span.duration_s for span in findings.analysed)),
            detections=len(findings.detections),
            possible=len(findings.possible),
            method=method,
            settings=self._departures(),
            caveats=caveats,
            stamp=self.stamp,
        )
        try:
            self.analysis.require_analysed(method, findings)
        except ReviewerError as error:
            return replace(
                outcome, status=Status.NOT_JUDGED, detections=None, possible=None, error=str(error)
            ), None
        return outcome, FORMATS["szcore"].render(findings.detections, self.recording)

    def _departures(self) -> str:
        changed = [
            f"{key}={str(value).lower()}"
            for key, value in self._settings.items()
            if value != DEFAULTS[key] and key != METHOD.key
        ]
        return "; ".join([*changed, *(f"without {name}" for name in self._exclude)])


@functools.cache
def _program() -> str:
    """A clone's detectors can change while its version stays. A frozen program has only the version."""
    digest = hashlib.sha256(version("seizure-reviewer").encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()
