"""The reader of all of a recording's sidecars. A faulty sidecar costs only its own facts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import TypeVar

from reviewer import wording
from reviewer.errors import ReviewerError, cause
from reviewer.recording.bids import files
from reviewer.recording.bids.electrodes import read_electrode_types, read_positions
from reviewer.recording.electrode_shapes import electrode_type
from reviewer.recording.kinds import infer_kinds
from reviewer.recording.labels import clean_name
from reviewer.recording.model import Annotation, Kind, Positions
from reviewer.recording.tables import Numbers

_T = TypeVar("_T")
_KINDS = {
    "EEG": Kind.SCALP,
    **dict.fromkeys(("ECOG", "SEEG", "DBS", "IEEG"), Kind.INTRACRANIAL),
    **dict.fromkeys(("ECG", "EKG"), Kind.ECG),
    "EMG": Kind.EMG,
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), Kind.EOG),
    **dict.fromkeys(("MISC", "TRIG", "REF", "RESP", "GSR", "PPG", "TEMP", "AUDIO", "OTHER"), Kind.OTHER),
    **dict.fromkeys(("ADC", "DAC", "PD", "EYEGAZE", "PUPIL", "SYSCLOCK"), Kind.OTHER),
}


@dataclass(frozen=True)
class Sidecars:
    """What the sidecars say about one recording. Channels are keyed by the file's labels."""

    kinds: dict[str, Kind] = field(default_factory=dict)
    bad: dict[str, str] = field(default_factory=dict)
    """This holds the reason why each channel is bad, which may be empty."""
    good: set[str] = field(default_factory=set)
    groups: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    electrode_types: dict[str, str] = field(default_factory=dict)
    positions: Positions | None = None
    """The contacts of a bipolar channel are listed under their own names."""
    annotations: tuple[Annotation, ...] = ()
    start: datetime | None = None
    """This is the time as written: converters add "Z" to the ward's time without converting it."""
    utc_offset: timedelta | None = None
    subject: str = ""
    mains_hz: float | None = None
    warnings: tuple[str, ...] = ()


def read_sidecars(data_path: Path, labels: Sequence[str]) -> Sidecars:
    """Read a recording's sidecars. Faults become warnings, and a file that is not named as in BIDS has no facts."""
    subject = files.entities(data_path).get("sub")
    if not subject:
        return Sidecars()
    path = data_path.absolute()
    warnings: list[str] = []

    def attempt(what: str, read: Callable[[], _T]) -> _T | None:
        try:
            return read()
        except ReviewerError as error:
            warnings.append(f"{error} The sidecar's {what} not used.")
        except OSError as error:
            warnings.append(f"The sidecars of {path.name} cannot all be read: {cause(error)}.")
        return None

    channels = attempt("channel types and bad channels are", lambda: _read_channels(path, labels, warnings))
    positions = attempt("positions are", lambda: read_positions(path, labels, warnings))
    types = attempt("types of electrode are", lambda: read_electrode_types(path, labels))
    annotations = attempt("events are", lambda: _read_events(path, warnings))
    start = attempt("start time is", lambda: _read_start(path))
    mains_hz = attempt("mains frequency is", lambda: _read_mains_hz(path))
    # The folders add nothing to a sidecar's name, and would fill the window's notice.
    for folder in path.parents[:4]:
        prefix = str(folder / "_")[:-1]
        warnings = [warning.removeprefix(prefix) for warning in warnings]
    return replace(
        channels or Sidecars(),
        electrode_types={**(channels.electrode_types if channels else {}), **(types or {})},
        positions=positions,
        annotations=annotations or (),
        start=start and start.replace(tzinfo=None),
        utc_offset=start.utcoffset() if start else None,
        subject=subject,
        mains_hz=mains_hz,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _read_mains_hz(data_path: Path) -> float | None:
    modality = data_path.name.rpartition("_")[2].partition(".")[0]
    for path in (path for group in files.applicable(data_path, f"{modality}.json") for path in group):
        stated = files.open_json(path).get("PowerLineFrequency")
        if stated in (50, 60, "50", "60"):
            return float(str(stated))
        if stated == "n/a":
            return None
        if stated is not None:
            raise ReviewerError(f"{path}: PowerLineFrequency is {stated!r}, not 50 or 60. Correct it.")
    return None


def _read_channels(data_path: Path, labels: Sequence[str], warnings: list[str]) -> Sidecars:
    """Read the channels' kinds, status, groups and units from ``channels.tsv``."""
    facts = Sidecars()
    if (path := files.nearest(data_path, "channels.tsv")) is None:
        return facts
    table, (name,) = files.open_table(path, "name")
    type_, status, reason, group = map(table.column, ("type", "status", "status_description", "group"))
    unit = table.column("units", "unit")
    joined = files.rows_by_label(labels, table.rows, name)
    inferred = dict(zip(labels, infer_kinds(labels), strict=True))
    hearts, unclear = [], []
    for label, row in joined.items():
        kind = _KINDS.get(row.text(type_).upper())
        if kind and inferred[label] is Kind.ECG:
            if kind.is_brain:
                hearts.append(label)
            kind = Kind.ECG
        if kind:
            facts.kinds[label] = kind
        if kind is Kind.INTRACRANIAL:
            facts.electrode_types[label] = electrode_type(row.text(type_))
        if row.text(status).lower() == "bad":
            facts.bad[label] = row.text(reason)
        elif row.text(status).lower() == "good":
            facts.good.add(label)
        if (row.text(type_) and not kind) or row.text(status).lower() not in ("good", "bad", ""):
            unclear.append(label)
        if row.text(group):
            facts.groups[label] = row.text(group)
        if row.text(unit):
            facts.units[label] = row.text(unit)
    used = {row.cells for row in joined.values()}
    unused = [row.cells[name] for row in table.rows if row.cells not in used]
    unlisted = [label for label in labels if label not in joined]
    for which, sentence in (
        (hearts, "types {} as brain channels. They are taken as ECG, as their names say."),
        (unclear, "gives a type or status that BIDS does not know for {}. Check those channels."),
        (unused, "lists {}, which could not be matched to a channel of the recording."),
        (unlisted, "has no clear row for {}. Check their kinds, and whether they are bad."),
    ):
        if which:
            warnings.append(f"{path.name} {sentence.format(wording.listing([*map(clean_name, which)]))}")
    return facts


def _read_events(data_path: Path, warnings: list[str]) -> tuple[Annotation, ...]:
    """Read the annotations in ``events.tsv``, leaving out faulty rows with a warning."""
    if (path := files.nearest(data_path, "events.tsv")) is None:
        return ()
    table, (onset,) = files.open_table(path, "onset")
    duration = table.column("duration")
    texts = [table.column(name) for name in ("trial_type", "eventType", "description", "label", "value")]
    numbers = Numbers(table, (onset, duration))
    annotations, faults = [], []
    for row in table.rows:
        try:
            onset_s, duration_s = numbers.read(row, onset), numbers.read(row, duration) or 0.0
            if row.cells[onset].lower() == "n/a":
                raise table.fault(row, onset, "says that the time is unknown.")
            if onset_s is None:
                raise table.fault(row, onset, "gives no time. Fill it in.")
            if duration is not None and duration_s < 0:
                raise table.fault(row, duration, "is negative. Correct it.")
        except ReviewerError as error:
            faults.append(error)
            continue
        text = next(filter(None, map(row.text, texts)), "event")
        if text != "bckg":
            annotations.append(Annotation(onset_s, duration_s, text))
    if faults:
        more = f" So are {len(faults) - 1:,} more." if faults[1:] else ""
        warnings.append(f"{faults[0]} That event is left out.{more}")
    return tuple(sorted(annotations, key=lambda note: note.onset_s))


def _read_start(data_path: Path) -> datetime | None:
    """Return the start in ``scans.tsv``, with its offset from UTC if it has one."""
    for path in (path for group in files.applicable(data_path, "scans.tsv") for path in group):
        times = _acquisition_times(path).get(data_path.name.partition(".")[0], set())
        if len(times) > 1:
            raise ReviewerError(f"{path}: {data_path.name} is listed with different times. Keep one.")
        for text in times:
            try:
                if not re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d", text):
                    raise ValueError(text)
                return datetime.fromisoformat(text)
            except ValueError as error:
                raise ReviewerError(
                    f"{path}: acq_time {text!r} is not a full time. Write it as 2021-03-02T10:20:30."
                ) from error
    return None


@files.remembered
def _acquisition_times(path: Path) -> dict[str, set[str]]:
    """Return the listed times by file name, less its extension: a recording may be opened by any of its files."""
    table, (name,) = files.open_table(path, "filename")
    column = table.column("acq_time")
    times: dict[str, set[str]] = {}
    for row in table.rows:
        if row.text(column):
            stem = re.split(r"[/\\]", row.cells[name].rstrip("/"))[-1].partition(".")[0]
            times.setdefault(stem, set()).add(row.text(column))
    return times
