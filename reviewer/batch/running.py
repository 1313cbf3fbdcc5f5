"""Going through a batch's studies, whatever is wrong with any one of them."""

import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from reviewer.batch import results
from reviewer.batch.folder import Folder
from reviewer.batch.naming import distinct_studies
from reviewer.batch.outcome import Outcome, Status
from reviewer.engine.cluster import ClusterError, DaskCluster
from reviewer.errors import ReviewerError
from reviewer.recording import open_recording
from reviewer.settings import Settings
from reviewer.study import Study, open_study

Meter = Callable[[Path], AbstractContextManager[Callable[[float], None]]]
"""A function that opens a study's progress meter, which takes the share done."""

_CHANGED = "The recording or its settings changed, or went missing, while the batch ran. Run it again."


class Batch:
    """A run over many studies. Call ``resume``, then ``analyse``, and then ``ready_cache``."""

    def __init__(
        self,
        paths: Iterable[Path],
        folder: Folder,
        *,
        adjust: Callable[[Settings], Settings],
        exclude: Collection[str],
        workers: int | None,
        cluster: DaskCluster | None,
        meter: Meter,
    ) -> None:
        self.outcomes = {study: Outcome() for study in distinct_studies(paths)}
        self.cache_fault: str | None = None
        """Why the cache cannot be written, if it cannot."""
        self._folder, self._cluster, self._meter = folder, cluster, meter
        self._kept: set[Path] = set()
        self._open: Callable[[Path], Study] = lambda path: open_study(
            open_recording(path), adjust, exclude=exclude, workers=workers, despite_fault=True
        )

    def resume(self) -> list[Path]:
        """Keep the results that are current, whose studies are returned, and remove the others at once."""
        for path in self.outcomes:
            if (earlier := self._folder.intact(path)) and earlier.stamp:
                with suppress(Exception):  # It is reported in its turn.
                    if results.stamp(self._open(path)) == earlier.stamp:
                        self.outcomes[path] = earlier
                        self._kept.add(path)
        self._folder.begin(self.outcomes)
        return self._finished()

    def analyse(self) -> Iterator[tuple[Path, Outcome]]:
        """Yield each waiting study once its result is on the disk. Only a lost cluster or folder ends this early."""
        for path in [path for path, outcome in self.outcomes.items() if outcome.status is Status.WAITING]:
            self.outcomes[path] = self._folder.record(path, *self._attempt(path))
            yield path, self.outcomes[path]

    def ready_cache(self) -> list[Path]:
        """Compute again what the cache has lost, while it has room. Returns the studies that it still lacks."""
        cached = {path: self._is_cached(path) for path in self._finished()}
        held = deque(path for path in cached if cached[path])
        lacking = [path for path in cached if cached[path] is False]
        if not lacking or self.cache_fault or not self._kept.issuperset(lacking):
            return lacking  # If it has lost what this very run computed, it has no room.
        for path in lacking:
            self._attempt(path)  # If this fails, its result stands and it is still lacking.
            # The cache drops the least recently used study first, and looking at one uses it.
            if held and not self._is_cached(held[0]):
                break
            held.rotate(-1)
            held.append(path)
        return [path for path in self._finished() if self._is_cached(path) is False]

    def _finished(self) -> list[Path]:
        return [path for path, outcome in self.outcomes.items() if outcome.has_result]

    def _attempt(self, path: Path) -> tuple[Outcome, bytes | None]:
        duration_s = None
        try:
            study = self._open(path)
            duration_s = study.state.recording.duration_s
            self._complete(path, study)
            return results.conclude(study)
        except ClusterError:
            raise
        except ReviewerError as error:
            fault = str(error)
        except Exception as error:
            fault = f"{path}: an unexpected fault stopped its analysis: {error!r}."
        return Outcome(Status.FAILED, duration_s, error=fault), None

    def _complete(self, path: Path, study: Study) -> None:
        with self._meter(path) as report, self._cluster.pool() if self._cluster else nullcontext() as pool:
            study.analyse(report, pool=pool)
        self.cache_fault = study.cache_fault or self.cache_fault

    def _is_cached(self, path: Path) -> bool | None:
        """Tell whether the cache holds a study. If it has changed since its analysis, record that and return None."""
        outcome = self.outcomes[path]
        with suppress(Exception):
            study = self._open(path)
            if results.stamp(study) == outcome.stamp:
                if cached := results.is_cached(study):
                    study.state.recording.scan(threading.Event())  # The cache drops the index on its own.
                return cached
        if outcome.status is not Status.OUTDATED:
            behind = replace(outcome, status=Status.OUTDATED, error=_CHANGED, stamp="")
            self.outcomes[path] = self._folder.record(path, behind)
        return None
