"""The one dialog for an implant's positions and images, which shows them together before anything is kept."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QRectF, QSignalBlocker
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from reviewer.anatomy.frames import Frame
from reviewer.anatomy.implant import Implant
from reviewer.anatomy.implant_files import with_freesurfer
from reviewer.anatomy.set_up import Proposal, propose
from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.errors import ReviewerError
from reviewer.recording import Recording
from reviewer.ui import theme
from reviewer.ui.dialogs import files
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.mri import MriSlices
from reviewer.ui.maps.scene import Drawing, Scene
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import (
    NO_FOCUS,
    Fields,
    combo_box,
    form,
    hbox,
    plain_label,
    push_button,
    tooltip,
    vbox,
    widget_with,
)

_TABLES = "Positions (*.tsv *.csv *.txt *.xlsx *.fcsv *.json)"
_IMAGES = "Images (*.nii *.nii.gz *.mgz *.mgh)"
_IMAGE_FIELDS = {"MRI": "mri_file", "Labels": "labels_file", "CT": "ct_file"}
_WHEN_EMPTY = {
    "Positions": "None",
    "MRI": "The template, for MNI positions",
    "Labels": "None",
    "CT": "None (registered only)",
    "Cortex": "The template",
}
_SPACES = {
    Frame.SCANNER: "Scanner RAS",
    Frame.SURFACE: "FreeSurfer surface RAS",
    Frame.VOXEL: "Voxels, from 0",
    Frame.MNI: "MNI152",
    Frame.FSAVERAGE: "fsaverage",
}
_ADVICE = (
    "Choose the positions’ space to see the contacts.\n\n"
    "3D Slicer and most planning stations give scanner RAS.\n"
    "Freeview’s TkReg and MNE’s “MRI” frame are FreeSurfer surface RAS.\n"
    "Tools that normalise the brain give MNI152."
)
_FORM_PX = 440
_Checked = tuple[Proposal, Answer[MriSlices]]


class _ContactsAlone(MapView):
    """A map with no values, and so with no colour bar."""

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.drawing is None:
            super().paintEvent(event)
            return
        if isinstance(self.drawing, Brain):
            self.drawing.pixel_ratio = self.devicePixelRatioF()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().paper))
            self.spots = self.drawing.draw_map(painter, QRectF(self.rect()), self.scene, theme.current())


class ImplantSetUp(Dialog):
    """A dialog in which files are chosen and checked. Only Keep changes the review, in one step that can be undone."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Set up the implant", (1120, 660))
        self._session, self._draft = session, session.review.implant
        self._table: Path | None = None
        self._request = object()
        self._answer: Answer[_Checked] | None = None
        self._drawings: dict[str, Answer[Drawing]] = {}

        choosers: dict[str, Callable[[], None]] = {
            "Positions": self._choose_table,
            **{role: partial(self._choose_image, role) for role in _IMAGE_FIELDS},
            "Cortex": self._choose_surfaces,
        }
        self.names = {role: QLineEdit(readOnly=True, placeholderText=_WHEN_EMPTY[role]) for role in choosers}
        self.choose = {role: push_button("Choose…", choose) for role, choose in choosers.items()}
        self.remove = {role: push_button("Remove", partial(self._remove, role)) for role in choosers}
        rows: Fields = {}
        for role, name in self.names.items():
            name.setFocusPolicy(NO_FOCUS)
            self.choose[role].setAccessibleName(f"Choose: {role}")
            self.remove[role].setAccessibleName(f"Remove: {role}")
            rows[role] = hbox((name, 1), self.choose[role], self.remove[role])
        self.freesurfer = push_button(
            "Choose a subject’s folder…",
            self._choose_folder,
            "It gives the MRI, the labels and the cortex at once.",
        )
        self.space = combo_box(["", *_SPACES.values()], "The coordinate system of the positions.")
        self.summary = plain_label(wrap=True, role="heading")
        self.messages = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.view = _ContactsAlone()
        self.kind = combo_box(["MRI", "Cortex"], "What the contacts are shown on.")
        self.contact = combo_box((), "The contact that the slices pass through.", rows=24)
        self.contact.setMinimumContentsLength(10)
        buttons = button_box(self)
        self.keep = buttons.button(Button.Ok)
        self.keep.setText("&Keep")

        first: Fields = {
            "Positions": rows.pop("Positions"),
            "Their space": self.space,
            "FreeSurfer": self.freesurfer,
        }
        left = widget_with(vbox(form(first, rows), self.summary, (self.messages, 1), margins=(0, 0, 6, 0)))
        left.setFixedWidth(_FORM_PX)
        advice = plain_label("Check the side, and that contacts lie where they were aimed.")
        right = vbox(hbox(self.kind, self.contact, (advice, 1)), (self.view, 1))
        self.setLayout(vbox((hbox(left, (right, 1)), 1), buttons))

        self.space.currentIndexChanged.connect(self._check)
        self.kind.currentIndexChanged.connect(self._draw)
        self.contact.currentIndexChanged.connect(self._draw)
        self.view.channel_clicked.connect(lambda name: self.contact.setCurrentText(name or ""))
        session.questions.answered.connect(self._show)
        self._check()

    def accept(self) -> None:
        if self._answer and self._answer.value and self.keep.isEnabled():
            proposal, slices = self._answer.value
            self._session.edit_implant("Setting up the implant", proposal.implant)
            if proposal.imaging and not proposal.imaging.is_template and slices.value:
                self._session.viewport.show_map_view("MRI")
            elif proposal.located and proposal.located.channels:
                self._session.viewport.show_map_view("Cortex")
            super().accept()

    def _choose_table(self) -> None:
        if path := files.ask_to_open(self, "Choose the contacts’ positions", [_TABLES]):
            self._use_table(path)

    def _use_table(self, path: Path | None) -> None:
        self._table = path
        with QSignalBlocker(self.space):
            self.space.setCurrentIndex(0)
        self._check()

    def _choose_folder(self) -> None:
        if folder := files.ask_for_folder(self, "Choose the patient’s FreeSurfer folder"):
            try:
                self._change(with_freesurfer(self._draft, folder))
            except ReviewerError as error:
                self.messages.setPlainText(self._shown(str(error).replace(str(folder), "The folder")))

    def _choose_image(self, role: str) -> None:
        if path := files.ask_to_open(self, f"Choose the {role.replace('Labels', 'labels')}", [_IMAGES]):
            self._set_image(role, str(path.absolute()))

    def _set_image(self, role: str, name: str) -> None:
        changes: dict[str, Any] = {_IMAGE_FIELDS[role]: name}
        self._change(replace(self._draft, **changes))

    def _choose_surfaces(self) -> None:
        if paths := files.ask_for_several(self, "Choose the patient’s FreeSurfer or GIfTI pial surfaces"):
            self._change(replace(self._draft, surface_files=tuple(str(path.absolute()) for path in paths)))

    def _remove(self, role: str) -> None:
        if role in _IMAGE_FIELDS:
            self._set_image(role, "")
        elif role == "Cortex":
            self._change(replace(self._draft, surface_files=()))
        else:
            if self._table is None:
                self._draft = replace(self._draft, positions=None)
            self._use_table(None)

    def _change(self, draft: Implant) -> None:
        self._draft = draft
        self._check()

    def _check(self) -> None:
        """Show the chosen files' names, and have them checked anew."""
        draft, self._request, self._answer = self._draft, object(), None
        chosen = {role: [getattr(draft, field)] for role, field in _IMAGE_FIELDS.items()}
        chosen |= {"Positions": [str(self._table or "")], "Cortex": list(draft.surface_files)}
        for role, paths in chosen.items():
            text = ", ".join(Path(path).name for path in paths if path)
            is_hidden = self._session.identity_hidden
            self.names[role].setText("Chosen" if text and is_hidden else text)
            self.names[role].setToolTip("" if is_hidden else tooltip("\n".join(paths)))
            self.remove[role].setEnabled(bool(text))
        if self._table is None and draft.positions:
            self.names["Positions"].setText("Kept in the review")
            self.remove["Positions"].setEnabled(True)
        elif self._table is None and self._session.recording.positions:
            self.names["Positions"].setText("The recording’s own")
        self._show()

    def _show(self) -> None:
        session = self._session
        space = [None, *_SPACES][self.space.currentIndex()]
        check = partial(_checked, session.recording, self._draft, self._table, space, session.identity_hidden)
        answer = session.state.ask("set-up", self._request, lambda _: [check()], most_kept=1)
        if answer is self._answer:
            return
        self._answer = answer
        proposal, slices = answer.value or (Proposal(self._draft), answer)
        self.keep.setEnabled(isinstance(answer, Ready) and not proposal.question)
        if isinstance(answer, Pending):
            self.summary.setText("Reading and checking…")
            self.messages.clear()
            self.view.show_map(Pending("Reading and checking…"), Scene())
            return
        self._list_spaces(proposal)
        question = (
            proposal.question and f"{proposal.question} Choose their space above, and check the picture."
        )
        self.summary.setText(self._shown(answer.words or question or proposal.summary))
        self.messages.setPlainText(self._shown("\n\n".join(proposal.warnings)))
        located, placed = proposal.located, list[str]()
        if located is None:
            nothing = Unavailable(_ADVICE if question else "These files cannot be used.")
            self._drawings = {"MRI": nothing, "Cortex": nothing}
        else:
            no_place = Unavailable("No contact has a place on the cortex.")
            self._drawings = {
                "MRI": slices,
                "Cortex": Ready(Brain(located)) if located.channels else no_place,
            }
            placed = list(
                slices.value.placed.names if isinstance(slices.value, MriSlices) else located.channels
            )
        with QSignalBlocker(self.contact), QSignalBlocker(self.kind):
            before = self.contact.currentText()
            self.contact.clear()
            self.contact.addItems(placed)
            self.contact.setCurrentText(before)
            self.kind.setCurrentText("Cortex" if placed and not slices.value else "MRI")
        self._draw()

    def _list_spaces(self, proposal: Proposal) -> None:
        self.space.setItemText(0, "Choose…" if proposal.question else "As the positions say")
        for index, (frame, title) in enumerate(_SPACES.items(), 1):
            landing = proposal.landings.get(frame)
            self.space.setItemText(index, f"{title}: {landing.words}" if landing else title)

    def _draw(self) -> None:
        if drawing := self._drawings.get(self.kind.currentText()):
            shown = drawing if drawing.value else Unavailable(self._shown(drawing.words))
            self.view.show_map(shown, Scene(selected=self.contact.currentText() or None))

    def _shown(self, text: str) -> str:
        """Return a message without the files' folders and, while the patient's name is hidden, without their names."""
        for path in map(Path, filter(None, [self._table, *self._draft.files])):
            text = text.replace(str(path), path.name)
            if self._session.identity_hidden:
                text = text.replace(path.name, "the file")
        return self._session.shown(text)


def _checked(
    recording: Recording, draft: Implant, table: Path | None, space: Frame | None, hide_face: bool
) -> _Checked:
    """Check a set-up and prepare its slices, which is work for a background thread."""
    proposal = propose(recording, draft, table, space)
    if proposal.imaging is None:
        return proposal, Unavailable(
            "Choose the contacts’ positions and, unless they are in MNI space, an MRI."
        )
    try:
        imaging = proposal.imaging.without_face() if hide_face else proposal.imaging
    except ReviewerError as error:
        return proposal, Unavailable(str(error))
    return proposal, Ready(MriSlices(imaging, recording.channels))
