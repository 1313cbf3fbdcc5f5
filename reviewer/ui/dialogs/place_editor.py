"""The dialog in which the reader corrects a contact's region and tissue."""

from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from reviewer.analyses.contact_places import contact_places, with_place
from reviewer.anatomy.places import Place, Tissue
from reviewer.errors import NotNowError
from reviewer.recording import Kind
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import Fields, combo_box, form, plain_label

_TISSUES = (None, *Tissue)
_LONGEST_REGION = 80


def correct_place(parent: QWidget, session: Session) -> None:
    """Open the editor on the selected channel, which must be implanted."""
    name = session.viewport.channel
    if not any(one.name == name and one.kind is Kind.INTRACRANIAL for one in session.recording.channels):
        raise NotNowError("Only an implanted contact has a region. Click the name of one.")
    PlaceEditor(parent, session, name or "").open()


class PlaceEditor(Dialog):
    """A dialog that corrects one contact, in a step that can be undone. The parcellation's label stays as it is."""

    def __init__(self, parent: QWidget, session: Session, channel: str) -> None:
        super().__init__(parent, f"Region of {channel}")
        self._session, self._channel = session, channel
        places = contact_places(session.state).by_channel
        self._before = place = places.get(channel, Place())
        self.region = QLineEdit(place.region, maxLength=_LONGEST_REGION)
        self.region.setMinimumWidth(280)
        self.region.setPlaceholderText("Such as: left hippocampus")
        self.region.setCompleter(QCompleter(sorted({one.region for one in places.values()} - {""}), self))
        self.tissue = combo_box([(tissue or "unknown").capitalize() for tissue in _TISSUES])
        self.tissue.setCurrentIndex(_TISSUES.index(place.tissue))
        buttons = button_box(self, Button.Ok | Button.Cancel | Button.Reset)
        self.reset = buttons.button(Button.Reset)
        self.reset.setText("Remove the correction")
        self.reset.setEnabled(channel in session.review.implant.places)
        self.reset.clicked.connect(self._remove)
        fields: Fields = {
            "Label": plain_label(place.label or "None"),
            "Nearest grey matter": self.region,
            "Tissue": self.tissue,
        }
        self.setLayout(form(fields, buttons))

    def accept(self) -> None:
        place = Place("", " ".join(self.region.text().split()), _TISSUES[self.tissue.currentIndex()])
        if (place.region, place.tissue) != (self._before.region, self._before.tissue):
            self._store(place)
        super().accept()

    def _remove(self) -> None:
        self._store(None)
        self.reject()

    def _store(self, place: Place | None) -> None:
        implant = with_place(self._session.review.implant, self._channel, place)
        self._session.edit_implant(f"Correcting the region of {self._channel}", implant)
