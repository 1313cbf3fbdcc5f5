"""The reader of Curry (Compumedics): samples (.cdt, .dat), parameters (.dpa, .dpo, .dap), labels (.rs3), events (.cef).

MNE's reader is not used: it loads every sample on opening, needs Matplotlib, splits labels at their spaces,
and gives all events of a type the text of the first.
"""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.file_source import FileSource, missing, read_frames
from reviewer.recording.formats.common.run_clock import RunClock, real_date
from reviewer.recording.model import Kind
from reviewer.recording.source import Reader, Signal
from reviewer.recording.text import decode_file

_PARAMETERS = (".dpa", ".dpo", ".dap")
_EVENTS = (".cef", ".ceo")
_BLOCK = re.compile(r"^(\w+) START(_LIST)?\b[^\n]*\n(.*?)^\1 END", re.MULTILINE | re.DOTALL)
_COMPRESSED = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"
_GROUP = "DEVICE_PARAMETERS"
_START = ("year", "month", "day", "hour", "min", "sec", "millisec")


class _Blocks:
    """The blocks of a Curry text file.

    Keys are in lower case without underscores, as versions spell them differently.
    """

    def __init__(self, path: Path) -> None:
        self.settings: dict[str, dict[str, str]] = {}
        self.lists: dict[str, list[str]] = {}
        for name, is_list, body in _BLOCK.findall(decode_file(path.read_bytes()).lstrip("\ufeff")):
            lines = [line.strip() for line in body.split("\n")[:-1]]
            if is_list:
                self.lists[name] = lines
            else:
                pairs = (line.partition("=") for line in lines)
                self.settings[name] = {k.strip().replace("_", "").lower(): v.strip() for k, _, v in pairs}


class CurrySource(FileSource):
    """A continuous Curry recording in the Raw Float format."""

    def _open(self, path: Path) -> None:
        if path.suffix.lower() in _PARAMETERS:
            raise missing(self.path, "samples", _samples_of(path).name)
        if not (parameters := _companion(path, *_PARAMETERS)):
            raise missing(self.path, "parameters", f"{path.name}.dpa")
        header = _Blocks(self._watch(parameters))
        facts = header.settings["DATA_PARAMETERS"]
        _check_layout(facts)
        if parameters.suffix.lower() == ".dap":
            if not (labels := _companion(path, ".rs3")):
                raise missing(self.path, "channel names", f"{path.stem}.rs3")
            header.lists |= _Blocks(self._watch(labels)).lists
        rate_hz = float(facts.get("samplefreqhz") or 0) or 1e6 / float(facts["sampletimeusec"])
        self.signals = _signals(header, int(facts["numchannels"]), rate_hz)
        self._data, self._frame = path, np.dtype(("<f4", (len(self.signals),)))
        stated = int(facts["numsamples"])
        count = self._count_samples(
            path.stat().st_size, self._frame.itemsize, rate_hz, stated if stated > 0 else None
        )
        run_clock = self._set_runs(RunClock(count, rate_hz))
        self._identify(path)
        self._find_start(facts)
        if events := _companion(path, *_EVENTS):
            self._read_events(self._watch(events), run_clock)

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        return read_frames(self._data, first * self._frame.itemsize, self._frame, signals, stop - first)

    def _find_start(self, facts: dict[str, str]) -> None:
        year, month, day, hour, minute, second, ms = (int(facts.get(f"start{key}") or 0) for key in _START)
        with suppress(ValueError):
            self.start = real_date(datetime(year, month, day, hour, minute, second, 1000 * ms))
            return
        if year > 0:
            self.warnings.append(
                "The file's start is not a valid date and time, so no clock times are shown."
            )

    def _read_events(self, path: Path, run_clock: RunClock) -> None:
        lists = _Blocks(path).lists
        if "NUMBER_LIST" not in lists:
            self.warnings.append(
                f"No list of events can be read in {path.name}, so no annotations are shown."
            )
            return
        rows, remarks = lists["NUMBER_LIST"], lists.get("REMARK_LIST", [])
        if len(remarks) != len(rows):
            self.warnings.append(f"The texts in {path.name} do not match its events. Only codes are shown.")
            remarks = [""] * len(rows)
        for row, remark in zip(rows, remarks, strict=True):
            with suppress(ValueError):
                sample, _, code, _, first, last = map(int, row.split()[:6])
                onset, length = (first, last - first) if last > first else (sample, 0)
                self._annotations.append(run_clock.annotation(onset, length, remark or str(code)))
        self._note_unreadable(len(rows) - len(self._annotations))


def _check_layout(facts: dict[str, str]) -> None:
    faults = {
        "its samples are compressed": facts.get("dataguid", "").upper() == _COMPRESSED,
        "its samples are not in Curry's Raw Float format": facts["dataformat"] not in ("FLOAT", "6"),
        "its samples are big-endian": facts.get("databyteorder", "INTEL") != "INTEL",
        "its samples are stored channel by channel": facts.get("datasamporder", "SAMP") != "SAMP",
        "it holds epochs or several sessions": any(
            int(facts.get(key, 1)) > 1 for key in ("numtrials", "numsessions")
        ),
        "it holds spectra": facts.get("frequencydomain", "0") != "0",
    }
    if fault := next((text for text, found in faults.items() if found), None):
        raise ValueError(f"{fault}, which is not supported")


def _signals(header: _Blocks, count: int, rate_hz: float) -> list[Signal]:
    """Return the signals in the order of the samples. A group may list a channel that is not stored, at place 0."""
    placed: list[tuple[int, Signal]] = []
    for name, group in header.settings.items():
        if not name.startswith(_GROUP):
            continue
        if float(group.get("commonscale", 1)) != 1 or float(group.get("commonoffset", 0)) != 0:
            raise ValueError("its channels have a scale or an offset, which is not supported")
        ending = name.removeprefix(_GROUP)
        labels = header.lists.get(f"LABELS{ending}", [])
        in_order = range(len(placed) + 1, len(placed) + 1 + len(labels))
        places = [int(place) for place in header.lists.get(f"CHAN_IN_FILE{ending}", in_order)]
        if len(places) != len(labels):
            raise ValueError("its lists of channels differ in length")
        kind = Kind.OTHER if "MAG" in ending else None
        placed += [
            (place, Signal(label, group.get("dataunit", ""), rate_hz, kind))
            for place, label in zip(places, labels, strict=True)
            if place
        ]
    placed.sort(key=lambda pair: pair[0])
    if len(placed) != count or any(place != number for number, (place, _) in enumerate(placed, 1)):
        raise ValueError(f"it does not name each of its {count} channels once")
    return [signal for _, signal in placed]


def _companion(samples: Path, *suffixes: str) -> Path | None:
    """Find a file that goes with the samples. Curry 8 adds a suffix to their name, where Curry 7 replaces theirs."""
    is_added = samples.suffix.lower() == ".cdt"
    return companion_files.sibling(samples.with_name(f"{samples.name}.x") if is_added else samples, *suffixes)


def _samples_of(companion: Path) -> Path:
    if companion.stem.lower().endswith(".cdt"):
        return companion.with_suffix("")
    return companion_files.sibling(companion, ".dat") or companion.with_suffix(".dat")


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    suffix = path.suffix.lower()
    if suffix not in (".cdt", ".dat", ".rs3", *_PARAMETERS, *_EVENTS):
        return None
    samples = path if suffix in (".cdt", ".dat") else _samples_of(path)
    parameters = _companion(samples, *_PARAMETERS)
    if parameters and b"DATA_PARAMETERS" in companion_files.opening_bytes(parameters, 1 << 16):
        return samples if samples.is_file() else parameters
    return path if suffix == ".cdt" else None


READER = Reader(("*.cdt", "*.dap"), _locate, CurrySource)
