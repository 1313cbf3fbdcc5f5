"""The editor of a mark's type, comment, verdict, times and channels."""

from dataclasses import replace

from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from reviewer import wording
from reviewer.analyses.table import TYPES
from reviewer.errors import ReviewerError
from reviewer.review import Event, Mark, Verdict
from reviewer.review.events import PATTERN_TYPES, is_judged, is_pattern, is_seizure, is_seizure_type
from reviewer.review.opinions import Opinion
from reviewer.ui.dialogs.dialog import Dialog, button_box
from reviewer.ui.models.annotating import Annotating
from reviewer.ui.models.session import Session
from reviewer.ui.theme import PATTERN_WORDS, STATUS_WORDS
from reviewer.ui.widgets import Fields, combo_box, form, plain_label

_SIDES = {"": "Neither, or not known", "left": "Left", "right": "Right"}
_CLASSIFICATION = "Seizure types follow the ILAE’s operational classification of 2017, as SzCORE’s codes do."


class MarkEditor(Dialog):
    """A dialog that edits a mark, or makes one from a detection."""

    def __init__(self, parent: QWidget, session: Session, annotating: Annotating, event: Event) -> None:
        session.require_reader()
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
        self.onset = QLineEdit(session.state.clock(mark.onset_s, decimals=2))
        self.length = QDoubleSpinBox(decimals=2, suffix=" s", maximum=session.recording.duration_s)
        self.length.setValue(mark.duration_s)
        self._as_shown = (self.onset.text(), self.length.value(), self.comment.text(), self.channels.text())

        self.side = combo_box(_SIDES.values())
        self.side.setCurrentText(_SIDES.get(mark.side, ""))
        self.frequency = QDoubleSpinBox(decimals=1, suffix=" Hz", maximum=30, singleStep=0.1)
        self.frequency.setSpecialValueText("Not given")
        self.frequency.setValue(mark.frequency_hz or 0)
        self._shown_hz = self.frequency.value()

        fields: Fields = {
            "&Comment": self.comment,
            "&Type (ILAE 2017)": self.kind,
            "&Verdict": self.verdict,
            "&Side": self.side,
            "&Frequency": self.frequency,
            "&Onset": self.onset,
            "&Duration": self.length,
            "C&hannels": self.channels,
        }
        self._form = form(fields, self.remark, button_box(self))
        self.setLayout(self._form)
        self.kind.setCurrentIndex(list(self._types).index(mark.type))
        self.kind.currentIndexChanged.connect(self._follow_type)
        self._follow_type()

    def _follow_type(self) -> None:
        of_pattern = self._type in PATTERN_TYPES
        self.verdict.setEnabled(of_pattern or is_seizure_type(self._type))
        for place, verdict in enumerate(Verdict):
            self.verdict.setItemText(place, (PATTERN_WORDS if of_pattern else STATUS_WORDS)[verdict])
        for field in (self.side, self.frequency):
            self._form.setRowVisible(field, of_pattern)
        self.side.setEnabled(self._type.startswith("l"))
        if of_pattern and not is_pattern(self._mark):
            self.verdict.setCurrentIndex(list(Verdict).index(Verdict.ACCEPTED))

    @property
    def _type(self) -> str:
        return list(self._types)[self.kind.currentIndex()]

    def accept(self) -> None:
        mark, recording = self._mark, self._session.recording
        # A field rounds or flattens what it shows, so only what the user changed is taken from it.
        if self.onset.text() != self._as_shown[0]:
            try:
                start, whole_s = recording.start, recording.duration_s
                mark = replace(
                    mark, onset_s=wording.read_clock(self.onset.text(), start, whole_s, near_s=mark.onset_s)
                )
            except ReviewerError as error:
                self.remark.setText(str(error))
                return
        if (self.onset.text(), self.length.value()) != self._as_shown[:2]:
            mark = replace(mark, duration_s=min(self.length.value(), recording.duration_s - mark.onset_s))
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
        of_pattern = self._type in PATTERN_TYPES
        frequency_hz = (
            mark.frequency_hz if self.frequency.value() == self._shown_hz else self.frequency.value()
        )
        mark = replace(
            mark,
            type=self._type,
            side=list(_SIDES)[self.side.currentIndex()] if of_pattern and self.side.isEnabled() else "",
            frequency_hz=(frequency_hz or None) if of_pattern else None,
        )
        self._annotating.exchange("Editing the mark", [self._event], self._with_verdicts(mark))
        super().accept()

    def _with_verdicts(self, mark: Mark) -> list[Mark]:
        """Give the edited mark the reader's verdict. What other readers took it for stays theirs."""
        was = self._mark
        verdict = list(Verdict)[self.verdict.currentIndex()] if self.verdict.isEnabled() else Verdict.ACCEPTED
        is_other_kind = (is_seizure(was), is_pattern(was)) != (is_seizure(mark), is_pattern(mark))
        if is_other_kind and (is_seizure(was) or is_pattern(was)) and (was.detector or was.other_readers):
            rejected = self._session.state.mark(self._event, Verdict.REJECTED)
            # Without the rejection, the detection would come up again, or a colleague's verdict would vanish.
            return [mark.with_history([Opinion.given_now(verdict)]).with_new_id(), rejected]
        if is_judged(was) and was.other_readers and (mark.type, mark.side) != (was.type, was.side):
            return [mark.with_history([*was.pinned_history, Opinion.given_now(verdict)])]
        if not isinstance(self._event, Mark):  # Opening the editor was no verdict.
            return [mark.with_history([Opinion.given_now(verdict)])]
        return [mark if verdict is was.verdict else mark.with_verdict(verdict)]
