"""Events as a BIDS ``events.tsv``, and the JSON that describes its columns."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from reviewer.errors import ReviewerError, file_errors
from reviewer.export.event_status import SOURCES, STATUSES, entry_of, source_of
from reviewer.export.overwrite import check_target
from reviewer.export.table import as_text, seconds
from reviewer.recording import Recording
from reviewer.review import Event

_SIGNATURE = "Exported by Seizure Reviewer."
_COLUMNS = {
    "onset": {"Description": f"From the first sample, gaps included. {_SIGNATURE}", "Units": "s"},
    "duration": {"Description": "Zero for an instant.", "Units": "s"},
    "trial_type": {
        "Description": "sz or one of its subtypes by the ILAE's classification of 2017, "
        "subclinical, nonepileptic, spike, a pattern such as lpd, "
        "a stage such as sleep_n2, medication, artefact or note."
    },
    "status": {"Description": "Who vouches for the event.", "Levels": STATUSES},
    "source": {"Description": "Who found the event.", "Levels": SOURCES},
    "confidence": {"Description": "From 0 to 1. It orders detections, and is not a probability."},
    "channel": {
        "Description": "The leading or marked channels, by their cleaned names, or all for a generalised seizure.",
        "Delimiter": ",",
    },
    "note": {"Description": "Free text. An apostrophe is put before a leading =, +, -, @ or quotation mark."},
    "side": {"Description": "A pattern's side, left or right."},
    "frequency_hz": {"Description": "A pattern's frequency.", "Units": "Hz"},
}
SIDECAR = (json.dumps(_COLUMNS, indent=2) + "\n").encode()


def render(events: Sequence[Event], recording: Recording) -> bytes:
    rows = [tuple(_COLUMNS)]
    for event in sorted(events, key=lambda event: event.onset_s):
        entry = entry_of(event)
        confidence = "" if entry.confidence is None else f"{entry.confidence:.2f}"
        texts = (entry.type, entry.status or "", source_of(event), confidence, ",".join(entry.channels))
        cells = map(_cell, (*texts, entry.text, entry.side, entry.frequency_text))
        rows.append((seconds(entry.onset_s), seconds(entry.duration_s), *cells))
    return "".join("\t".join(row) + "\n" for row in rows).encode(errors="replace")


def sidecar_for(path: Path) -> Path:
    """Return the path of the table's sidecar.

    One that somebody else wrote is refused, since it may describe the recording or a whole data set.
    """
    sidecar = path.with_suffix(".json")
    check_target(sidecar)
    if path.suffix.lower() == ".json":
        raise ReviewerError(f"{path}: that is the name of the table's sidecar. End the name in _events.tsv.")
    with file_errors(sidecar, "cannot be read"):
        if sidecar.exists() and _SIGNATURE.encode() not in sidecar.read_bytes():
            raise ReviewerError(
                f"{sidecar}: another program wrote this sidecar. Move it, or choose another name."
            )
    return sidecar


def _cell(text: str) -> str:
    """Return text as a cell.

    Some readers know no quoting and others do, so a cell must neither need it nor seem to have it.
    """
    text = as_text(re.sub(r"[\x00-\x1f\x85\u2028\u2029]+", " ", text).strip())
    return f"'{text}" if text.startswith('"') else text or "n/a"
