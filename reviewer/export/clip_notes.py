"""A clip's annotations, and their place in its records."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from reviewer.export.clip_records import Piece
from reviewer.export.event_status import entry_of, source_of
from reviewer.export.identity import safe_type
from reviewer.export.table import seconds
from reviewer.importing.event_line import pack
from reviewer.recording import Annotation
from reviewer.review import Event
from reviewer.review.events import is_generalised
from reviewer.spans import Span


def is_within(span: Span, pieces: Sequence[Piece]) -> bool:
    return any(piece.overlaps(span) for piece in pieces)


def note_for(event: Event, safe_labels: Mapping[str, str] | None) -> Annotation:
    """With ``safe_labels``, it has no word that a person or another file chose."""
    entry = entry_of(event)
    if safe_labels is not None:
        channels = tuple(safe_labels[name] for name in entry.channels if name in safe_labels)
        channels = entry.channels if is_generalised(event) else channels
        entry = replace(entry, type=safe_type(entry.type), text="", channels=channels)
    return Annotation(event.onset_s, event.duration_s, pack(entry, source_of(event)))


def trimmed(note: Annotation, whole: Span) -> list[Annotation]:
    """Readers drop or refuse what sticks out of a file, but a cut edge must not pass for an onset or an end."""
    onset_s, end_s = max(note.onset_s, whole.onset_s), min(note.end_s, whole.end_s)
    notes = [Annotation(onset_s, end_s - onset_s, note.text)]
    if (early_s := onset_s - note.onset_s) > 1e-3:
        notes.append(
            Annotation(onset_s, 0.0, f"An annotation here began {seconds(early_s)} s before the clip")
        )
    if (late_s := note.end_s - end_s) > 1e-3:
        notes.append(Annotation(onset_s, 0.0, f"An annotation here ends {seconds(late_s)} s after the clip"))
    return notes


def annotation_records(
    notes: Sequence[Annotation], pieces: Sequence[Piece], record_s: float, zero_s: float
) -> Iterator[bytes]:
    """Each record's stamp and annotations, which count from the recording's time ``zero_s``.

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
