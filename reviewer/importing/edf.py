"""Reads the annotations of an EDF+ or BDF+ file, with or without signals."""

import threading
from datetime import timedelta
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.importing.model import Contents, Origin
from reviewer.importing.pairing import item_from
from reviewer.recording.formats.edf import tal
from reviewer.recording.formats.edf.reader import EdfSource
from reviewer.recording.formats.edf.records import Records
from reviewer.recording.model import Annotation


def read_edf(path: Path) -> Contents:
    records = Records(path)
    signals = [signal for signal in records.header.signals if signal.samples]
    if not any(signal.holds_annotations for signal in signals):
        raise ReviewerError(f"{path}: this is plain EDF, which holds no annotations. Export it as EDF+.")
    if all(signal.holds_annotations for signal in signals):
        return _without_signals(records)
    source = EdfSource(path)
    notes = source.scan(threading.Event())
    return Contents(
        list(map(item_from, notes.annotations)),
        Origin((source.start,)) if source.start else None,
        warnings=[*source.warnings, *notes.warnings],
    )


def _without_signals(records: Records) -> Contents:
    header, contents = records.header, Contents()
    if records.whole < header.stated_records or records.spare_bytes:
        contents.warnings.append("The file is cut short, so annotations may be missing.")
    with records.open() as file:
        raws = [raw for record in range(records.whole) for raw in records.annotation_bytes(file, record)]
    # Only a fraction of a second belongs to the start. Records without signals may be stamped at any time.
    first_s = (tal.stamp(raws[0]) if raws else None) or 0.0
    first_s = first_s if 0 < first_s < 1 else 0.0
    lists = list(map(tal.parse, raws))
    for note in (note for found in lists for note in found.annotations):
        shifted = Annotation(round(note.onset_s - first_s, 7), note.duration_s, note.text)
        contents.items.append(item_from(shifted))
    if unreadable := sum(found.unreadable for found in lists):
        contents.warnings.append(
            f"{wording.count(unreadable, 'annotation')} could not be read and may be missing."
        )
    if header.start:
        contents.origin = Origin((header.start + timedelta(seconds=first_s),))
    return contents
