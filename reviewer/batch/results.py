"""What a batch makes of one study: its outcome, its detections, and a stamp that tells when they are outdated."""

import functools
import hashlib
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.seizures.ticking import METHOD
from reviewer.analyses.table import DEFAULTS
from reviewer.batch.outcome import Outcome, Status
from reviewer.engine.cache import Cache
from reviewer.export import FORMATS
from reviewer.study import Study


def stamp(study: Study) -> str:
    """Return a digest that differs whenever the study's result may, or nothing where that can't be told."""
    state, recording = study.state, study.state.recording
    if recording.fingerprint is None:
        return ""
    facts = (
        (recording.fingerprint, recording.start, recording.channels, recording.positions, recording.shapes),
        (recording.opening_warnings, _notices(study)),
        (sorted(state.settings.items()), sorted(set(state.analysis.exclude))),
        _program(),
    )
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def is_cached(study: Study) -> bool:
    """Tell whether the window would compute nothing."""
    plan = study.state.analysis.plan
    cache = Cache(plan)
    for feature, store in plan.empty_stores().items():
        for first, output in cache.load(feature):
            store.fill(first, output)
        if plan.blocks and not store.done.all():
            return False
    return True


def conclude(study: Study) -> tuple[Outcome, bytes | None]:
    """Return an analysed study's outcome and, if any of it could be judged, its SzCORE TSV."""
    state, found = study.state, list_seizures(study.state)
    departures = [
        f"{key}={str(value).lower()}"
        for key, value in state.settings.items()
        if value != DEFAULTS[key] and key != METHOD.key
    ]
    departures += [f"without {name}" for name in sorted(set(state.analysis.exclude))]
    outcome = Outcome(
        Status.PARTLY_JUDGED if found.unanalysed else Status.DONE,
        duration_s=state.recording.duration_s,
        judged_s=float(sum(span.duration_s for span in found.analysed)),
        detections=len(found.detections),
        possible=len(found.possible_detections),
        method=found.method,
        settings="; ".join(departures),
        # Asking for the recording's warnings scans its annotations, which leaves their index in the cache.
        caveats=(*found.caveats, *_notices(study), *state.recording.warnings),
        stamp=stamp(study),
    )
    if found.failure:
        return replace(
            outcome, status=Status.NOT_JUDGED, detections=None, possible=None, error=found.failure
        ), None
    return outcome, FORMATS["szcore"].render(found.detections, state.recording)


def _notices(study: Study) -> list[str]:
    if study.fault:
        return [f"{study.fault} Its channel corrections and settings are not applied.", *study.notices]
    return study.notices


@functools.cache
def _program() -> str:
    """Return a digest of the version and the source, since a clone's detectors can change while its version stays."""
    digest = hashlib.sha256(version("seizure-reviewer").encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()
