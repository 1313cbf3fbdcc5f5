"""The source for an NWB 2 file, read through pynwb."""

import hashlib
import math
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.recording import units
from reviewer.recording.formats.common.companion_files import opening_bytes
from reviewer.recording.formats.common.reader_errors import reporting, require
from reviewer.recording.formats.common.run_clock import shared_runs
from reviewer.recording.formats.nwb.contacts import contacts_of
from reviewer.recording.formats.nwb.notes import marks_of
from reviewer.recording.formats.nwb.series import Series, survey
from reviewer.recording.model import Annotation
from reviewer.recording.snapshot import Snapshot
from reviewer.recording.source import FinishedSource, Notes, Signal
from reviewer.spans import Span

_TITLE = "NWB"
_HDF5 = b"\x89HDF\r\n\x1a\n"
_CHUNK_VALUES = 1 << 20
_IMPLAUSIBLE_UV = 1e6
# pynwb keeps its classes in shared tables without a lock, and HDF5 serves one thread at a time anyway.
_LOCK = threading.RLock()


def locate(path: Path, first_bytes: bytes) -> Path | None:
    """Return the path if it is that of an NWB file, and otherwise None."""
    if not first_bytes.startswith(_HDF5):
        return None
    opening = opening_bytes(path, 1 << 16)
    # HDF5 may put its names anywhere in the file, so the suffix has to count too.
    named = any(word in opening for word in (b"nwb_version", b"NWBFile", b"session_start_time"))
    return path if named or path.suffix.lower() == ".nwb" else None


class NwbSource(FinishedSource):
    """An NWB file, with every acquired ElectricalSeries on one time axis."""

    def __init__(self, path: Path) -> None:
        # Lasting filters, as catch_warnings is not safe among threads. What matters is checked here.
        warnings.filterwarnings("ignore", module=r"pynwb|hdmf|reviewer\.recording\.formats\.nwb")
        super().__init__(path)
        with reporting(path, _TITLE):
            require("pynwb", path, _TITLE)
            self._snapshot = Snapshot([self._absolute])
        with self._contents() as nwb:
            chosen = self._choose(nwb)
            series = sorted(map(survey, chosen), key=lambda one: (one.onset_s, one.name))
            self._origin_s = series[0].onset_s
            self._join(series, chosen[0].electrodes.table)
            self.start = nwb.timestamps_reference_time.replace(tzinfo=None) + timedelta(
                seconds=self._origin_s
            )
            self.patient = (nwb.subject and nwb.subject.subject_id) or ""
            # Samples and stamps may be linked from other files.
            stamps = [Path(one.timestamps.file.filename) for one in chosen if one.timestamps is not None]
            self._snapshot = Snapshot({self._absolute, *stamps, *(one.file for one in series)})
            self.identity = self._digest(series[0])
        self.revision = self._snapshot.revision

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        wanted: dict[Series, list[tuple[int, int]]] = {}
        for row, index in enumerate(signals):
            for series, column in self._columns[index]:
                wanted.setdefault(series, []).append((row, column))
        data = np.full((len(signals), stop - first), np.nan, np.float32)
        with reporting(self._absolute, _TITLE), self._snapshot.unchanged():
            for series, pairs in wanted.items():
                rows, columns = map(list, zip(*pairs, strict=True))
                for place, stored in self._pieces(series, first, stop):
                    physical = stored[:, columns] * series.gains[columns] + series.offset
                    data[rows, place - first : place - first + len(stored)] = physical.T
        return data

    def scan(self, cancel: threading.Event) -> Notes:
        with self._contents() as nwb:
            marks = [mark for item in nwb.objects.values() for mark in marks_of(item)]
        placed = [
            Annotation(
                float(onset_s) - self._origin_s, float(length_s) if 0 < length_s < math.inf else 0.0, text
            )
            for onset_s, length_s, text in marks
            if math.isfinite(onset_s)
        ]
        warning = f"The file gives no time for {wording.count(len(marks) - len(placed), 'annotation')}."
        placed.sort(key=lambda note: note.onset_s)
        return Notes(tuple(placed), (warning,) if len(placed) < len(marks) else ())

    @contextmanager
    def _contents(self) -> Iterator[Any]:
        from pynwb import NWBHDF5IO

        with (
            reporting(self._absolute, _TITLE),
            self._snapshot.unchanged(),
            _LOCK,
            NWBHDF5IO(str(self._absolute), "r") as io,
        ):
            yield io.read()

    def _choose(self, nwb: Any) -> list[Any]:
        from pynwb import TimeSeries
        from pynwb.ecephys import ElectricalSeries, SpikeEventSeries
        from pynwb.misc import AnnotationSeries, IntervalSeries

        traces = [
            item
            for item in nwb.objects.values()
            if isinstance(item, TimeSeries) and not isinstance(item, AnnotationSeries | IntervalSeries)
        ]
        electrical = [
            item
            for item in traces
            if isinstance(item, ElectricalSeries)
            and not isinstance(item, SpikeEventSeries)
            and len(item.data)
        ]
        acquired = {id(child) for item in nwb.acquisition.values() for child in item.all_children()}
        chosen = [item for item in electrical if id(item) in acquired] or electrical
        if not chosen:
            raise ReviewerError(
                f"{self.path}: this NWB file holds no EEG (no ElectricalSeries with samples)."
            )
        if id(chosen[0]) not in acquired:
            self.warnings.append("The file holds no signals as acquired. Processed ones are shown.")
        if others := sorted(item.name for item in traces if not any(item is one for one in chosen)):
            self.warnings.append(f"These series in the file are not shown: {wording.listing(others)}.")
        return chosen

    def _join(self, every: Sequence[Series], table: Any) -> None:
        """Set the signals and runs. An electrode's successive series make one signal; simultaneous ones stay apart."""
        contacts = contacts_of(table, self.warnings)
        bad = table["bad"][:] if "bad" in table.colnames else [False] * len(contacts)
        signals: list[Signal] = []
        self._columns: list[list[tuple[Series, int]]] = []
        by_electrode: dict[int, list[list[tuple[Series, int]]]] = {}
        for series in every:
            for column, electrode in enumerate(series.electrodes):
                known = by_electrode.setdefault(electrode, [])
                chain = next((chain for chain in known if series.continues(chain[-1][0])), [])
                if not chain:
                    contact, is_bad = contacts[electrode], bool(bad[electrode] == 1)
                    ending = f" ({series.name})" if known else ""
                    label = contact.label + ending
                    former = contact.former + ending if contact.former else ""
                    signals.append(
                        Signal(
                            label, series.unit, series.rate_hz, contact.kind, is_bad, contact.group, former
                        )
                    )
                    known.append(chain)
                    self._columns.append(chain)
                chain.append((series, column))
        held = {
            series: [Span(s.onset_s - self._origin_s, s.count / series.rate_hz) for s in series.stretches]
            for series in every
        }
        self.signals = signals
        self.runs, doubts = shared_runs(
            signals, [[span for series, _ in chain for span in held[series]] for chain in self._columns]
        )
        self.warnings += doubts

    def _pieces(self, series: Series, first: int, stop: int) -> Iterator[tuple[int, NDArray[Any]]]:
        """Yield the stored (samples, electrodes) among these samples of the study, each piece after its place there."""
        step = max(_CHUNK_VALUES // len(series.electrodes), 1)
        for stretch in series.stretches:
            onset = round((stretch.onset_s - self._origin_s) * series.rate_hz)
            end = min(stop, onset + stretch.count)
            for place in range(max(first, onset), end, step):
                yield place, _stored(series, stretch.first + place - onset, min(step, end - place))

    def _digest(self, series: Series) -> str:
        stored = _stored(series, 0, 1024)
        swing = np.median(np.ptp(np.nan_to_num(stored * series.gains), axis=0))
        if swing * (units.microvolts_per(series.unit) or 0) > _IMPLAUSIBLE_UV:
            self.warnings.append(
                "The signals swing by more than a volt, so the file's unit is probably wrong. Check amplitudes."
            )
        return hashlib.sha256(stored.astype(stored.dtype.newbyteorder("<")).tobytes()).hexdigest()[:32]


def _stored(series: Series, first: int, count: int) -> NDArray[Any]:
    from hdmf.backends.hdf5 import HDF5IO

    # The public way to a dataset builds every object in the file first, which is too slow for each page.
    with _LOCK, HDF5IO(str(series.file), mode="r") as io:
        return np.reshape(io._file[series.dataset][first : first + count], (-1, len(series.electrodes)))
