"""The signal around chosen events as one EDF+, de-identified unless asked otherwise."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer import atomic, wording
from reviewer.errors import ReviewerError, SettingError
from reviewer.export import clip_records, edf_header, identity
from reviewer.export.clip_records import Piece
from reviewer.export.edf_header import EdfScale, EdfSignal
from reviewer.export.event_status import entry_of, source_of
from reviewer.export.identity import safe_type
from reviewer.export.overwrite import check_target
from reviewer.export.table import seconds
from reviewer.importing.event_line import escaped, pack
from reviewer.recording import Annotation, Channel, Recording
from reviewer.recording.kinds import infer_kinds
from reviewer.review import Event, Verdict
from reviewer.review.events import is_generalised
from reviewer.spans import Span, between

_NOBODY = "X X X X"
_VISIBLE_UV = 1.0
_LABEL_SIZE = 16
Block = list[NDArray[np.float32]]


def write_clip(
    path: Path,
    recording: Recording,
    spans: Sequence[Span],
    events: Sequence[Event],
    *,
    margin_s: float = 60.0,
    identified: bool = False,
    free_text: bool = False,
    progress: Callable[[float], None] | None = None,
) -> list[str]:
    """Write ``spans`` with their margins, and those ``events`` that lie in them. Returns warnings.

    ``identified`` keeps the patient, the date and the free text. ``progress`` is given the fraction done;
    if it raises, nothing is written.
    """
    if not 0 <= margin_s < math.inf:
        raise SettingError(f"The margin cannot be {margin_s:g} s: it must be 0 or more.")
    check_target(path, edf_of=recording, writes=[".edf"])
    wanted = [between(span.onset_s - margin_s, span.end_s + margin_s) for span in spans]
    record_s = clip_records.record_length(recording)
    pieces = clip_records.cut(recording, wanted, record_s)
    if not pieces:
        raise ReviewerError(f"{recording.name}: there is no signal at the times chosen for the clip.")
    records = sum(len(piece.records) for piece in pieces)

    def read(done: float) -> Iterator[Block]:
        for block in clip_records.blocks(recording, pieces, record_s):
            yield block
            done += len(block[0]) / records / 2
            if progress:
                progress(min(done, 1.0))

    warnings: list[str] = []
    telling = frozenset() if identified else identity.identifying_words(recording)
    safe_labels = None if identified or free_text else identity.safe_labels(recording, telling)
    traces = _traces(recording, read(0.0), record_s, safe_labels, warnings)
    notes = _notes(recording, pieces, events, safe_labels, warnings)
    start = _start(recording, pieces[0], warnings) if identified else None
    zero_s = pieces[0].onset_s - (start.microsecond / 1e6 if start else 0.0)
    width = math.ceil(max(map(len, _annotation_records(notes, pieces, record_s, zero_s))) / 2)
    lists = _annotation_records(notes, pieces, record_s, zero_s)
    header = edf_header.header(
        [*traces, EdfSignal("EDF Annotations", "", EdfScale("-1", "1"), width)],
        patient=_patient_field(recording.patient) if identified else _NOBODY,
        start=start,
        records=records,
        record_s=record_s,
        paused=len(pieces) > 1,
    )
    with atomic.replacing(path) as scratch, scratch.open("wb") as file:
        file.write(header)
        for block in read(0.5):
            rows = np.hstack([trace.scale.digital(part) for trace, part in zip(traces, block, strict=True)])
            for row, texts in zip(rows, islice(lists, len(rows)), strict=True):
                file.write(row.tobytes() + texts.ljust(2 * width, b"\0"))

    if free_text and not identified:
        warnings.insert(
            0, "Notes and channel labels are kept, and may name the patient. Read them before sharing."
        )
    if identity.words(path.stem) & telling:
        warnings.insert(0, "The clip's file name shares a word with the patient's or the recording's name.")
    return warnings + _caveats(path, recording, wanted, pieces)


def _traces(
    recording: Recording,
    blocks: Iterator[Block],
    record_s: float,
    safe_labels: Mapping[str, str] | None,
    warnings: list[str],
) -> list[EdfSignal]:
    """Return the clip's signal headers.

    Each channel gets the range that it has in the clip, so that 16 bits neither clip nor coarsen it.
    """
    channels = recording.channels
    lows, highs, holed = [math.inf] * len(channels), [-math.inf] * len(channels), {}
    for block in blocks:
        for index, samples in enumerate(block):
            if not (known := np.isfinite(samples)).all():
                holed[channels[index].name] = True
            lows[index] = min(lows[index], float(samples.min(where=known, initial=math.inf)))
            highs[index] = max(highs[index], float(samples.max(where=known, initial=-math.inf)))
    labels = safe_labels or _fitted_labels(channels)
    traces = [
        EdfSignal(
            labels[c.name],
            identity.safe_unit(c.unit) if safe_labels else c.unit,
            EdfScale.around(low, high) if low <= high else EdfScale.around(0.0, 0.0),
            round(c.rate_hz * record_s),
        )
        for c, low, high in zip(channels, lows, highs, strict=True)
    ]
    findings = {
        "Some samples of {} are missing, and are a flat line in the clip.": list(holed),
        f"The range of {{}} is so wide that EDF's steps are over {_VISIBLE_UV:g} µV there.": [
            c.name
            for c, t in zip(channels, traces, strict=True)
            if c.kind.is_brain and t.scale.step > _VISIBLE_UV
        ],
        "Labels that could hold a name are replaced: {}.": [
            f"{name} is {label}" for name, label in (safe_labels or {}).items() if name != label
        ],
        "An EDF+ label holds 16 plain characters, so these are changed: {}.": [
            f"{c.name} is {labels[c.name]}"
            for c in channels
            if not safe_labels and labels[c.name] not in (c.label, c.name)
        ],
        "EDF+ cannot mark a channel as bad. Tell whoever gets the clip about {}.": [
            labels[c.name] for c in channels if c.bad
        ],
        "EDF+ cannot state a channel's kind, and these labels suggest another. Set them in the clip: {}.": [
            f"{labels[c.name]} ({c.kind})"
            for c, guess in zip(channels, infer_kinds([trace.label for trace in traces]), strict=True)
            if guess is not c.kind and (guess.is_brain or c.kind.is_brain)
        ],
    }
    warnings += [text.format(wording.listing(names)) for text, names in findings.items() if names]
    return traces


def _fitted_labels(channels: Sequence[Channel]) -> dict[str, str]:
    """Return a label that EDF+ can hold for each channel's name. Words are shortened, so that numbers stay."""
    wanted = {c.name: edf_header.plain(c.label if len(c.label) <= _LABEL_SIZE else c.name) for c in channels}
    for letters in range(_LABEL_SIZE, 0, -1):
        # One length serves all, so that an electrode's contacts keep one name.
        cut = {name: re.sub(rf"(\D{{{letters}}})[^\d-]+", r"\1", text) for name, text in wanted.items()}
        if all(len(text) <= _LABEL_SIZE for text in cut.values()):
            break
    long = {_words(text) for text in wanted.values() if len(text) > _LABEL_SIZE}
    fitted = {
        name: cut[name][:_LABEL_SIZE] if _words(text) in long else text for name, text in wanted.items()
    }
    uses = Counter(fitted.values())
    return {
        c.name: f"{fitted[c.name][: _LABEL_SIZE - 5]} #{n}"
        if uses[fitted[c.name]] > 1 and fitted[c.name] != c.label
        else fitted[c.name]
        for n, c in enumerate(channels, start=1)
    }


def _words(label: str) -> str:
    return re.sub(r"\d+", "", label)


def _notes(
    recording: Recording,
    pieces: Sequence[Piece],
    events: Sequence[Event],
    safe_labels: Mapping[str, str] | None,
    warnings: list[str],
) -> list[Annotation]:
    notes = [
        _note_for(event, safe_labels)
        for event in events
        if event.verdict is not Verdict.REJECTED and _is_within(event, pieces)
    ]
    own = [note for note in recording.annotations if _is_within(note, pieces)]
    if safe_labels is None:
        notes += [replace(note, text=escaped(note.text)) for note in own]
    elif own:
        warnings.append(f"Left out as free text: {wording.count(len(own), 'annotation')} of the recording.")
    whole = between(pieces[0].onset_s, pieces[-1].end_s)
    notes = [part for note in notes for part in _trimmed(note, whole)]
    notes += [
        Annotation(p.onset_s, 0.0, f"Clip from {seconds(p.onset_s)} s of the recording") for p in pieces
    ]
    return sorted(notes, key=lambda note: note.onset_s)


def _start(recording: Recording, first: Piece, warnings: list[str]) -> datetime | None:
    start = recording.start and recording.start + timedelta(seconds=first.onset_s)
    if start and start.year not in edf_header.YEARS:
        warnings.append(f"EDF+ cannot hold the year {start.year}, so the clip has no date or clock time.")
        return None
    return start


def _patient_field(patient: str) -> str:
    """Return the header's patient field.

    EDF+ wants a code, a sex, a birth date and a name, where other formats have any text.
    """
    if re.match(r"\S+ [MFX] (X|\d\d-[A-Z]{3}-\d{4}) \S", patient):
        return patient
    return f"X X X {'_'.join(patient.split()) or 'X'}"


def _caveats(path: Path, recording: Recording, wanted: Sequence[Span], pieces: Sequence[Piece]) -> list[str]:
    caveats = []
    if len(pieces) > 1:
        caveats.append(
            f"The clip has {wording.count(len(pieces) - 1, 'pause')}, so it is EDF+D. MNE closes pauses up, which "
            "puts later annotations at wrong times, and pyedflib refuses them. For those, clip one stretch a file."
        )
    if empty := [
        f"{span.onset_s:.0f} to {span.end_s:.0f} s" for span in wanted if not _is_within(span, pieces)
    ]:
        caveats.append(f"There is no signal in {wording.listing(empty)}.")
    if lost_s := clip_records.lost_s(recording, wanted, pieces):
        caveats.append(f"Where the signal stops, {lost_s:.3f} s fill no whole EDF record and are left out.")
    if recording.path and path.parent.resolve() == recording.path.resolve():
        caveats.append(
            "The clip lies in the study's folder. Move it, or it will be taken for a part of the study."
        )
    return caveats


def _is_within(span: Span, pieces: Sequence[Piece]) -> bool:
    return any(piece.overlaps(span) for piece in pieces)


def _note_for(event: Event, safe_labels: Mapping[str, str] | None) -> Annotation:
    """Return an event as an annotation. With ``safe_labels``, it has no word that a person or another file chose."""
    entry = entry_of(event)
    if safe_labels is not None:
        channels = tuple(safe_labels[name] for name in entry.channels if name in safe_labels)
        channels = entry.channels if is_generalised(event) else channels
        entry = replace(entry, type=safe_type(entry.type), text="", channels=channels)
    return Annotation(event.onset_s, event.duration_s, pack(entry, source_of(event)))


def _trimmed(note: Annotation, whole: Span) -> list[Annotation]:
    """Cut a note to the clip, and add a note for each edge that was cut.

    Readers drop or refuse what sticks out of a file, but a cut edge must not pass for an onset or an end.
    """
    onset_s, end_s = max(note.onset_s, whole.onset_s), min(note.end_s, whole.end_s)
    notes = [Annotation(onset_s, end_s - onset_s, note.text)]
    if (early_s := onset_s - note.onset_s) > 1e-3:
        notes.append(
            Annotation(onset_s, 0.0, f"An annotation here began {seconds(early_s)} s before the clip")
        )
    if (late_s := note.end_s - end_s) > 1e-3:
        notes.append(Annotation(onset_s, 0.0, f"An annotation here ends {seconds(late_s)} s after the clip"))
    return notes


def _annotation_records(
    notes: Sequence[Annotation], pieces: Sequence[Piece], record_s: float, zero_s: float
) -> Iterator[bytes]:
    """Yield each record's stamp and annotations, which count from the recording's time ``zero_s``.

    Annotations are dealt out evenly, because every record is as wide as the fullest.
    """
    share = math.ceil(len(notes) / sum(len(piece.records) for piece in pieces))
    onsets = (piece.onset_s + n * record_s for piece in pieces for n in range(len(piece.records)))
    for number, onset_s in enumerate(onsets):
        lists = (
            f"+{seconds(note.onset_s - zero_s)}\x15{seconds(note.duration_s)}\x14{note.text}\x14\0"
            for note in notes[number * share : (number + 1) * share]
        )
        yield f"+{seconds(onset_s - zero_s)}\x14\x14\0{''.join(lists)}".encode()
