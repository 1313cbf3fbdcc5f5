"""The editor of a mark's type, comment, verdict, times and channels."""

from dataclasses import replace

from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from reviewer import wording
from reviewer.analyses.table import TYPES
from reviewer.review import Event, Verdict
from reviewer.review.events import is_seizure, is_seizure_type
from reviewer.ui.dialogs.dialog import Dialog, button_box
from reviewer.ui.models.annotating import Annotating
from reviewer.ui.models.session import Session
from reviewer.ui.theme import STATUS_WORDS
from reviewer.ui.widgets import Fields, combo_box, form, plain_label

_CLASSIFICATION = "Seizure types follow the ILAE’s operational classification of 2017, as SzCORE’s codes do."


class MarkEditor(Dialog):
    """A dialog that edits a mark, or makes one from a detection."""

    def __init__(self, parent: QWidget, session: Session, annotating: Annotating, event: Event) -> None:
        super().__init__(parent, f"The mark at {wording.clock(event.onset_s, session.recording.start)}")
        self.setMinimumWidth(460)
        self._session, self._annotating, self._event = session, annotating, event
        self._mark = mark = session.state.mark(event)
        self._types = {**TYPES, mark.type: TYPES.get(mark.type, mark.type)}
        self.comment = QLineEdit(mark.note)
        self.channels = QLineEdit(", ".join(mark.channels), placeholderText="All")
        self.kind = combo_box(self._types.values(), _CLASSIFICATION, rows=24)
        self.verdict = combo_box(STATUS_WORDS[verdict] for verdict in Verdict)
        self.remark = plain_label(wrap=True)
        self.verdict.setCurrentIndex(list(Verdict).index(mark.verdict))
        self.onset, self.length = (
            QDoubleSpinBox(decimals=2, suffix=" s", maximum=session.recording.duration_s) for _ in range(2)
        )
        self.onset.setValue(mark.onset_s)
        self.length.setValue(mark.duration_s)
        self._as_shown = (self.onset.value(), self.length.value(), self.comment.text(), self.channels.text())

        fields: Fields = {
            "&Comment": self.comment,
            "&Type (ILAE 2017)": self.kind,
            "&Verdict": self.verdict,
            "&Onset": self.onset,
            "&Duration": self.length,
            "C&hannels": self.channels,
        }
        self.setLayout(form(fields, self.remark, button_box(self)))
        self.kind.currentIndexChanged.connect(lambda: self.verdict.setEnabled(is_seizure_type(self._type)))
        self.kind.setCurrentIndex(list(self._types).index(mark.type))

    @property
    def _type(self) -> str:
        return list(self._types)[self.kind.currentIndex()]

    def accept(self) -> None:
        mark, recording = self._mark, self._session.recording
        # A field rounds or flattens what it shows, so only what the user changed is taken from it.
        if (self.onset.value(), self.length.value()) != self._as_shown[:2]:
            mark = replace(
                mark,
                onset_s=self.onset.value(),
                duration_s=min(self.length.value(), recording.duration_s - self.onset.value()),
            )
        if self.comment.text() != self._as_shown[2]:
            mark = replace(mark, note=self.comment.text())
        if self.channels.text() != self._as_shown[3]:
            known = {channel.name.casefold(): channel.name for channel in recording.channels}
            typed = list(filter(None, map(str.strip, self.channels.text().split(","))))
            if unknown := [name for name in typed if name.casefold() not in known]:
                self.remark.setText(
                    f"There is no channel {wording.listing(unknown)}. Put commas between names."
                )
                return
            channels = tuple(known[name.casefold()] for name in typed)
            mark = replace(mark, channels=channels, generalised=mark.generalised and not channels)
        verdict = (
            list(Verdict)[self.verdict.currentIndex()] if is_seizure_type(self._type) else Verdict.ACCEPTED
        )
        new = [replace(mark if verdict is mark.verdict else mark.with_verdict(verdict), type=self._type)]
        if self._mark.detector and is_seizure(self._mark) and not is_seizure(new[0]):
            new.append(self._mark.with_verdict(Verdict.REJECTED))  # Or the detection would come up again.
        self._annotating.exchange("Editing the mark", [self._event], new)
        super().accept()
