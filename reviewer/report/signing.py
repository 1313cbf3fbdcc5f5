"""Signing a report, which keeps its very pages, and the addenda that say what has changed since."""

import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer import atomic, folders, wording
from reviewer.analyses.state import StudyState
from reviewer.analyses.table import TYPES
from reviewer.errors import ReviewerError, file_errors
from reviewer.report import facts
from reviewer.report.days import period_of
from reviewer.report.figures import title_of
from reviewer.report.imprint import Imprint, when
from reviewer.report.readership import spike_counts
from reviewer.report.seizures import NumberedSeizure
from reviewer.review import Mark, ReviewFile
from reviewer.review.document import SUFFIX
from reviewer.review.report_form import ADDENDUM, DETAILS, TEXTS, Signature, text_key
from reviewer.study import Study

_LONGEST_STEM = 60


@dataclass(frozen=True)
class Addendum:
    """What the reader adds to a signed report, and all that has changed since the last signature."""

    state: StudyState
    imprint: Imprint
    text: str
    changes: list[tuple[str, str]]
    """Each finding as it was signed and as it is now. One of the two is empty if it was added or removed."""

    @property
    def is_empty(self) -> bool:
        return not (self.text or self.changes)


def gather_addendum(state: StudyState, day: int = 0) -> Addendum:
    """Return the next addendum to a day's signed report. It needs no analysis."""
    state = state.changed(period=period_of(state.recording, day))
    imprint = Imprint.of(state, day)
    then, now, absent = imprint.earlier[-1].findings, _findings(state, day), ("", "")
    pairs = [(then.get(key, absent), now.get(key, absent)) for key in {**then, **now}]
    # Another version may word a finding differently, and another first file moves all times. Neither is a change.
    changes = [(was[1], new[1]) for was, new in pairs if was[0] != new[0] and was[1] != new[1]]
    title = f"Addendum {len(imprint.earlier)} to the {imprint.title}"
    return Addendum(state, replace(imprint, title=title), state.review.text(ADDENDUM, day).strip(), changes)


def why_unsignable(study: Study, imprint: Imprint) -> str:
    """Return why a report or an addendum cannot be signed, or nothing if it can."""
    if imprint.deidentified:
        return "A de-identified report cannot be signed."
    if study.is_blind:
        return "End the blind reading before you sign, since this shows only your own verdicts."
    if not imprint.reader:
        return "Give your name before you sign."
    if study.fault or not study.file:
        return "The review cannot be saved, so nothing can be signed."
    if tuple(study.state.review.report.signed(imprint.day)) != imprint.earlier:
        return "Somebody has signed this report meanwhile. Preview it again."
    return ""


def keep_signed(study: Study, shown: StudyState, imprint: Imprint, pdf: bytes) -> None:
    """Store the signed pages, and note the signature in the review. ``shown`` is the state that the pages are of."""
    study.save()  # That settles which folder can be written to.
    study.refresh()
    if reason := why_unsignable(study, imprint):
        raise ReviewerError(reason)
    assert study.file
    sha256, day = hashlib.sha256(pdf).hexdigest(), imprint.day
    name = f"{study.file.path.name.partition(SUFFIX[:-5])[0][:_LONGEST_STEM]}.signed-{sha256[:10]}.pdf"
    atomic.write_bytes(study.file.path.with_name(name), pdf)
    signature = Signature(imprint.reader, imprint.signed_at, day, name, sha256, _findings(shown, day))
    form = study.state.review.report
    if study.state.review.text(ADDENDUM, day) == shown.review.text(ADDENDUM, day):
        form = form.with_text(text_key(ADDENDUM, day), "")
    study.amend(report=replace(form, signatures=(*form.signatures, signature)))


def signed_pdf(state: StudyState, file: ReviewFile, day: int = 0) -> bytes:
    """Return a day's report as it was signed. Its addenda come before it, the newest first, so that none is missed."""
    first, *addenda = [_stored(state, file, one) for one in state.review.report.signed(day)]
    if not addenda:
        return first
    from pypdf import PdfWriter

    writer, whole = PdfWriter(), io.BytesIO()
    for part in (*reversed(addenda), first):
        writer.append(io.BytesIO(part))
    writer.add_metadata({"/Title": "EEG report", "/Creator": "Seizure Reviewer"})
    writer.write(whole)
    return whole.getvalue()


def signed_words(signatures: Sequence[Signature]) -> str:
    """Say who signed a report and when, and how many addenda it has."""
    first, *addenda = signatures
    more = (
        "" if not addenda else ", with 1 addendum" if len(addenda) == 1 else f", with {len(addenda)} addenda"
    )
    return f"Signed by {first.by} on {when(first.at)}{more}."


def _stored(state: StudyState, file: ReviewFile, signature: Signature) -> bytes:
    assert state.recording.path
    places = (file.path.parent, state.recording.path.absolute().parent, folders.data_folder() / "reviews")
    paths = [folder / Path(signature.file).name for folder in places]
    fault = "are missing. Put that file back beside the review"
    for path in filter(Path.is_file, paths):
        with file_errors(path, "cannot be read"):
            content = path.read_bytes()
        if hashlib.sha256(content).hexdigest() == signature.sha256:
            return content
        fault = "have been altered since. Restore that file from a backup"
    raise ReviewerError(f"{paths[0]}: the pages that {signature.by} signed on {when(signature.at)} {fault}.")


def _findings(state: StudyState, day: int) -> dict[str, tuple[str, str]]:
    """Return all that people have said of the state's period, each as a digest of its values and in words."""
    review, found = state.review, {}

    def note(key: str, title: str, words: str, values: object = None) -> None:
        if words:
            digest = hashlib.sha256(ascii(values or words).encode()).hexdigest()[:12]
            found[key] = (digest, f"{title}: {words}")

    for key, text in facts.typed_details(state.recording, review.report).items():
        note(key, DETAILS[key], text)
    for key, title in TEXTS.items():
        if key != ADDENDUM:
            note(key, title, review.text(key, day).strip())
    for mark in filter(state.covers, review.marks):
        reading = mark.reading
        values = (
            (round(float(mark.onset_s), 3), round(float(mark.duration_s), 3), str(mark.verdict), mark.by),
            (
                mark.type,
                mark.side,
                mark.frequency_hz,
                mark.channels,
                mark.note,
                [value for value in vars(reading).values() if value],
            ),
        )
        note(f"mark {mark.id}", state.clock(mark.onset_s), _mark_words(mark), values)
    for title, spikes in (
        ("Accepted spikes", review.spikes.accepted),
        ("Rejected spikes", review.spikes.rejected),
    ):
        counts = spike_counts(state, spikes)
        note(title.lower(), title, ", ".join(f"{count:,} on {name}" for name, count in counts.items()))
    note("onset contacts", "Onset contacts", ", ".join(review.implant.onset_contacts))
    note("bad channels", "Bad channels", ", ".join(one.name for one in state.recording.channels if one.bad))
    figures = [one for one in review.report.figures if state.covers_time(one.time_s)]
    words = "; ".join(f"{title_of(one, state)} {one.caption}".strip() for one in figures)
    note("figures", "Figures", words, [(round(float(one.time_s), 3), one.caption) for one in figures])
    return found


def _mark_words(mark: Mark) -> str:
    length = f", {mark.duration_s:.1f} s" if mark.duration_s else ""
    channels = f", on {wording.listing(mark.channels, most=40)}" if mark.channels else ""
    whose = mark.by if mark.is_imported else f"by {mark.by}"
    reading = [f"{part}: {text}." for part, text in NumberedSeizure(0, mark).reading.items() if text]
    frequency = f"{mark.frequency_hz:.1f} Hz" if mark.frequency_hz else ""
    kind = ", ".join(filter(None, [TYPES.get(mark.type, mark.type), mark.side, frequency]))
    first = f"{kind}{length}{channels}. {mark.verdict.capitalize()}, {whose}."
    return " ".join([first, *reading, mark.note]).strip()
