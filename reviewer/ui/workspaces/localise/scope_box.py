"""The choice of what Localise's maps and tables are of."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from reviewer.analyses.seizures.focality import focal_seizures
from reviewer.review.onset_reading import group_names
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import TAB_FOCUS, name_control

_SCOPES = ("This event", "At the cursor", "Accepted seizures")
_LONGEST_NAME_PX = 150


class ScopeBox(QComboBox):
    """A list of the selected event, the cursor, the accepted seizures, and then each of the reader's groups."""

    def __init__(self, session: Session) -> None:
        super().__init__(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._session, self._groups = session, list[str]()
        self.addItems(_SCOPES)
        name_control(
            self,
            "What is mapped: the selected event, the moment at the cursor, all accepted seizures, or one group.",
        )
        self.setFocusPolicy(TAB_FOCUS)
        self.setMaximumWidth(_LONGEST_NAME_PX + 40)
        session.events_changed.connect(self._offer_groups)
        session.identity_changed.connect(self._offer_groups)
        self._offer_groups()

    @property
    def group(self) -> str:
        """The name of the chosen group, or nothing if another scope is chosen."""
        place = self.currentIndex() - len(_SCOPES)
        return self._groups[place] if place >= 0 else ""

    def _offer_groups(self) -> None:
        """List the groups that have a seizure to map. If the chosen one is gone, all accepted seizures are chosen."""
        groups = group_names(seizure.reading for seizure in focal_seizures(self._session.state))
        items = [*_SCOPES, *(f"Group: {self._session.shown(name)}" for name in groups)]
        if (groups, items) == (self._groups, list(map(self.itemText, range(self.count())))):
            return
        chosen, index = self.group, min(self.currentIndex(), len(_SCOPES) - 1)
        with QSignalBlocker(self):
            self._groups = groups
            self.clear()
            self.addItems(items)
            self.setCurrentIndex(len(_SCOPES) + groups.index(chosen) if chosen in groups else index)
        if self.group != chosen:
            self.currentIndexChanged.emit(self.currentIndex())
