"""What the window remembers from one start to the next."""

import json
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, QSettings, Signal

from reviewer import folders

_MOST_RECENT = 30


class Preferences(QObject):
    """The window's own settings file. Without ``keep``, nothing is recalled and nothing is stored."""

    warned = Signal(str)

    def __init__(self, parent: QObject, *, keep: bool) -> None:
        super().__init__(parent)
        self._has_warned = False
        self.keeps = keep
        self._settings = QSettings(
            str(folders.data_folder() / "window.ini"), QSettings.Format.IniFormat, self
        )

    def state(self, key: str) -> QByteArray | None:
        value = self._value(key)
        return value if isinstance(value, QByteArray) else None

    def text(self, key: str) -> str | None:
        value = self._value(key)
        return value if isinstance(value, str) else None

    def is_on(self, key: str) -> bool:
        return self._value(key) == "on"

    def store(self, key: str, value: QByteArray | str | bool) -> None:
        if self.keeps:
            with suppress(OSError):  # The recent files' names may be patients'.
                folders.make_private(folders.data_folder())
            self._settings.setValue(key, ("on" if value else "off") if isinstance(value, bool) else value)
            self._settings.sync()
            if self._settings.status() is QSettings.Status.AccessError and not self._has_warned:
                self._has_warned = True
                self.warned.emit(
                    f"{self._settings.fileName()} cannot be written, so the window’s arrangement, its options "
                    "and the recent files will be as before at the next start."
                )

    @property
    def recent(self) -> list[list[Path]]:
        """The files of each recently opened study, the latest first."""
        with suppress(ValueError, TypeError):
            return [list(map(Path, study)) for study in json.loads(str(self._value("recent")))]
        return []

    def note_opened(self, paths: list[Path]) -> None:
        paths = [path.absolute() for path in paths]
        self.keep_recent([paths, *(study for study in self.recent if study != paths)][:_MOST_RECENT])

    def keep_recent(self, studies: list[list[Path]]) -> None:
        self.store("recent", json.dumps([list(map(str, study)) for study in studies]))

    def _value(self, key: str) -> object:
        return self._settings.value(key) if self.keeps else None
