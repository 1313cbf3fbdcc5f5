"""A sheet of every key, made from the menus."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from reviewer.ui.dialogs.dialog import Dialog


class Shortcuts(Dialog):
    def __init__(self, parent: QWidget, bar: QMenuBar) -> None:
        super().__init__(parent, "Keys")
        self.resize(640, 620)
        self.sheet = QTreeWidget(columnCount=2)
        self.sheet.setHeaderHidden(True)
        for menu in bar.findChildren(QMenu, options=Qt.FindChildOption.FindDirectChildrenOnly):
            if keyed := [item for item in menu.actions() if item.shortcuts()]:
                group = QTreeWidgetItem(self.sheet, [menu.title().replace("&", "")])
                for item in keyed:
                    keys = "  or  ".join(
                        key.toString(QKeySequence.SequenceFormat.NativeText) for key in item.shortcuts()
                    )
                    QTreeWidgetItem(group, [keys, item.text()])
        self.sheet.expandAll()
        self.sheet.resizeColumnToContents(0)
        QVBoxLayout(self).addWidget(self.sheet)
