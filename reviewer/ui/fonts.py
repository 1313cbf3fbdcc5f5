"""Fonts for pictures and reports that are made without a screen."""

import ctypes
import os
import sys
from pathlib import Path

from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from reviewer.errors import ReviewerError

_PLAIN_FAMILIES = ("Segoe UI", "Arial", "Liberation Sans", "DejaVu Sans")


def find_system_fonts() -> None:
    """Tell Qt where Windows keeps its fonts.

    Its offscreen platform looks only where it is told, and otherwise draws each letter as a box.
    """
    if sys.platform == "win32":
        os.environ.setdefault(
            "QT_QPA_FONTDIR", str(Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "Fonts"))
        )


def start_with_fonts(*arguments: str) -> None:
    """Start Qt if it is not running. Raises if it could not draw a letter."""
    is_new = QApplication.instance() is None
    if is_new and sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        # Qt aborts when it asks Wine 8 for the desktop's colours.
        QApplication.setDesktopSettingsAware(False)
    _ = QApplication.instance() or QApplication(list(arguments))
    families = QFontDatabase.families()
    if not families:
        raise ReviewerError(
            "No font is installed, so no letter could be drawn. Install one, or set QT_QPA_FONTDIR."
        )
    if is_new and sys.platform == "win32" and QApplication.platformName() == "offscreen":
        QApplication.setFont(QFont([name for name in _PLAIN_FAMILIES if name in families], 9))
