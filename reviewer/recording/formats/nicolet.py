"""The reader of Nicolet's export: samples (.data) and a text header (.head). This is not the vendor's own .e format."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.file_source import FileSource, missing, quiet_mne
from reviewer.recording.formats.common.run_clock import RunClock, parse_date
from reviewer.recording.source import Reader, Signal


class NicoletSource(FileSource):
    """A Nicolet export, read through MNE once its header has been checked."""

    def _open(self, path: Path) -> None:
        if _is_header(companion_files.opening_bytes(path)):
            raise missing(self.path, "samples", f"{path.stem}.data")
        header = companion_files.settings(
            companion_files.read_sections(self._watch(path.with_suffix(".head"))), ""
        )
        labels, rate_hz = header["elec_names"].strip("[]").split(","), float(header["sample_freq"])
        # MNE checks none of these, and would show a scramble of the samples.
        if int(header["num_channels"]) != len(labels):
            raise ValueError(f"its header lists {header['num_channels']} channels, but names {len(labels)}")
        if header.get("sample_bytes", "2") != "2":
            raise ValueError(f"its samples have {header['sample_bytes']} bytes, and only 2 are supported")
        if not 0 < abs(float(header["conversion_factor"])) < math.inf:
            raise ValueError(f"its conversion factor is {header['conversion_factor']}")
        count = self._count_samples(path.stat().st_size, 2 * len(labels), rate_hz, int(header["num_samples"]))
        self.runs = RunClock(count, rate_hz).runs
        self.signals = [Signal(label.strip(), "µV", rate_hz) for label in labels]
        self.start = parse_date(header["start_ts"], "%Y-%m-%d %H:%M:%S.%f")
        self.patient = header.get("pat_id", "")
        self._identify(path)
        with quiet_mne() as mne:
            self._raw = mne.io.read_raw_nicolet(str(path), "eeg")

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        with self._lock:
            return np.asarray(self._raw.get_data(signals, first, stop) * 1e6)


def _is_header(first_bytes: bytes) -> bool:
    keys = {line.partition(b"=")[0] for line in first_bytes.splitlines() if b"=" in line}
    return len(keys & {b"start_ts", b"sample_freq", b"conversion_factor", b"elec_names"}) > 1


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    if _is_header(first_bytes):
        return companion_files.sibling(path, ".data") or path
    header = companion_files.sibling(path, ".head") if path.suffix.lower() == ".data" else None
    return path if header and _is_header(companion_files.opening_bytes(header)) else None


READER = Reader(("*.data",), _locate, NicoletSource)
