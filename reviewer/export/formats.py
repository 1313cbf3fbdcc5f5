"""The table of export formats, and what every export shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from reviewer import atomic, wording
from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.seizures.focality import classified
from reviewer.analyses.spikes.listing import accepted_discharges
from reviewer.analyses.state import StudyState
from reviewer.errors import ReviewerError
from reviewer.export import bids, edf_annotations, mne_text, spreadsheet, szcore
from reviewer.export.event_status import status_of
from reviewer.export.overwrite import check_target
from reviewer.recording import Recording
from reviewer.review import Event, Verdict
from reviewer.review.events import is_only_possible, is_pattern, is_seizure
from reviewer.review.readers import own_review, unsettled, who_read


@dataclass(frozen=True)
class Format:
    """A kind of file that events can be written to."""

    title: str
    suffix: str
    """The ending of this format's file names."""
    render: Callable[[Sequence[Event], Recording], bytes]
    seizures_only: bool = False
    """Whether the format holds neither other marks nor who vouches for a seizure."""
    has_sidecar: bool = False

    def check(self, path: Path, recording: Recording) -> None:
        """Refuse, before any long work, what ``write`` would refuse."""
        check_target(
            path,
            edf_of=recording if self.suffix == ".edf" else None,
            writes=["." + self.suffix.rpartition(".")[2]],
        )
        if self.render is mne_text.render and path.suffix.lower() == ".csv":
            raise ReviewerError(
                f"{path}: MNE would read this name as its CSV, but this is its text. Name it {path.stem}.txt."
            )
        if self.has_sidecar:
            bids.sidecar_for(path)

    def write(self, path: Path, events: Sequence[Event], recording: Recording) -> None:
        self.check(path, recording)
        with atomic.replacing(path) as scratch:
            scratch.write_bytes(self.render(events, recording))
            if self.has_sidecar:  # Inside the block, so that the table never appears without it.
                atomic.write_bytes(bids.sidecar_for(path), bids.SIDECAR)


FORMATS = {
    "szcore": Format("SzCORE TSV", ".tsv", szcore.render, seizures_only=True),
    "bids": Format("BIDS events", "_events.tsv", bids.render, has_sidecar=True),
    "csv": Format("CSV for spreadsheets", ".csv", spreadsheet.render),
    "edf": Format("EDF+ annotations", ".edf", edf_annotations.render),
    "mne": Format("MNE annotations", ".txt", mne_text.render),
}


def format_for(path: Path) -> Format:
    """Return the format that a file's name implies, or else SzCORE's."""
    name = f"_{path.name.lower()}"  # A bare events.tsv is BIDS too.
    fitting = [file_format for file_format in FORMATS.values() if name.endswith(file_format.suffix)]
    return max(fitting, key=lambda file_format: len(file_format.suffix), default=FORMATS["szcore"])


def export_events(
    state: StudyState,
    path: Path,
    file_format: Format,
    *,
    accepted_only: bool = False,
    reader: str | None = None,
) -> list[str]:
    """Write the accepted events and, unless ``accepted_only``, the likely ones that nobody has reviewed.

    With a ``reader``, only that reader's verdicts are written. Returns what the user must be told about the file.
    """
    if reader:
        state = state.changed(review=own_review(state.review, reader))
    seizures, recording = list_seizures(state), state.analysis.recording
    wanted = (Verdict.ACCEPTED,) if accepted_only else (Verdict.ACCEPTED, Verdict.UNSURE, None)
    held, warnings = classified(state, state.events_and_notes), _disagreements(state)
    if reader:
        held = [event for event in held if event.verdict]
    if file_format.seizures_only:
        warnings += _beyond_seizures(state)
        held = list(filter(is_seizure, held))
    else:
        discharges = state.attempt(lambda: accepted_discharges(state))
        held += discharges.value or []
        if discharges.value is None:
            warnings.append(f"The accepted spikes are left out. {discharges.words}")
    doubted = sum(is_only_possible(event) and event.verdict is Verdict.UNSURE for event in held)
    held = [event for event in held if not is_only_possible(event)]
    events = [event for event in held if event.verdict in wanted]
    if not events:
        seizures.require_analysed()
    file_format.write(path, events, recording)

    if (newest_s := state.recording.duration_s - recording.duration_s) > 0:
        newest = wording.duration(newest_s)
        warnings.append(
            f"The last {newest} of the recording are not analysed, and have no detections in the file."
        )
    if unreviewed := sum(event.verdict in (None, Verdict.UNSURE) for event in held):
        if accepted_only:
            fate = "Left out of the file"
        elif not file_format.seizures_only:
            fate = "Marked as such in the file"
        else:
            fate = "In the file, where this format cannot tell them from accepted seizures"
        warnings.append(f"{fate}: {wording.count(unreviewed, 'unreviewed or unsure event')}.")
    if file_format.seizures_only and (imported := sum(status_of(e) == "imported" for e in events)):
        warnings.append(f"In the file as if accepted here: {wording.count(imported, 'imported seizure')}.")
    if possible := doubted + len(seizures.possible):
        warnings.append(f"Left out until accepted: {wording.count(possible, 'possible event')}.")
    warnings += seizures.caveats
    if recording.gaps and file_format in (FORMATS["bids"], FORMATS["edf"], FORMATS["mne"]):
        warnings.append(
            "Times include the recording's gaps. A program that closes gaps up will misplace them."
        )
    return warnings


def _disagreements(state: StudyState) -> list[str]:
    warnings = []
    if marks := unsettled(state.review):
        times = wording.listing([f"{mark.onset_s:.0f} s" for mark in marks])
        events = wording.count(len(marks), "event")
        warnings.append(
            f"The readers disagree on {events}, at {times}. Each counts as unsure until it is settled."
        )
    if state.review.spikes.disputed and len(who_read(state.review)) > 1:
        warnings.append("The readers disagree on some spikes, which are left out until that is settled.")
    return warnings


def _beyond_seizures(state: StudyState) -> list[str]:
    """Return a warning about the accepted findings that a file of seizures alone leaves out, if there are any."""
    accepted = [mark for mark in state.review.marks if mark.verdict is Verdict.ACCEPTED]
    findings = {
        "spikes": bool(state.review.spikes.accepted) or any(mark.type == "spike" for mark in accepted),
        "patterns": any(
            is_pattern(mark) or mark.type in ("slowing", "burst_suppression") for mark in accepted
        ),
        "non-epileptic episodes": any(mark.type == "nonepileptic" for mark in accepted),
    }
    if not (left_out := [name for name, is_there in findings.items() if is_there]):
        return []
    return [
        f"This format holds only seizures. Left out: the accepted {wording.listing(left_out)}. CSV has them."
    ]
