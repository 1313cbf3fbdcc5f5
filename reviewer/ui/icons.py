"""The icon set, which is Phosphor's font as QtAwesome distributes it.

QtAwesome itself is not imported. It would load a dozen fonts at each start, and on Windows install them for the user.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap

ICON_PX = 18


@cache
def icon(name: str, colour: str) -> QIcon:
    """Return the icon with this name in Phosphor's catalogue, sharp at up to 300% scaling."""
    family, letters = _font()
    made = QIcon()
    for side in (ICON_PX, 2 * ICON_PX, 3 * ICON_PX):
        font, picture = QFont(family), QPixmap(side, side)
        font.setPixelSize(side)
        font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.setFont(font)
            painter.setPen(QColor(colour))
            painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(letters[name], 16)))
        made.addPixmap(picture)
    return made


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Load the font, and return its family and each icon's letter in hexadecimal."""
    package = find_spec("qtawesome")
    assert package
    folder = Path(*package.submodule_search_locations or (), "fonts")
    number = QFontDatabase.addApplicationFontFromData(next(folder.glob("phosphor-*.ttf")).read_bytes())
    letters = json.loads(next(folder.glob("phosphor-charmap-*.json")).read_bytes())
    # Where Windows forbids an application's own fonts there is no family, and the buttons keep their tooltips.
    return next(iter(QFontDatabase.applicationFontFamilies(number)), ""), letters
