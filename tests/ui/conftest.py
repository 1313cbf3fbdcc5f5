import gc
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from reviewer import folders, open_recording
from reviewer.review import Review, ReviewFile, Viewing
from reviewer.review.reader_name import remember_reader
from reviewer.ui import Launch
from reviewer.ui.window import MainWindow

LEFT = Qt.MouseButton.LeftButton


class User:
    """Works a window with keys and mouse."""

    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = MainWindow()
        self.window.showNormal()
        self.window.resize(1366, 740)
        self.activate()

    def __getattr__(self, name):
        return getattr(self.window.study_view, name)

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def open(self, path):
        self.answer_file_dialog(path, "Ctrl+O")
        return self

    def wait(self):
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: self.window.is_settled, timeout=120_000)

    def press(self, *keys, wait=True):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
        if wait:
            self.wait()

    def choose(self, text):
        self.window.menus.items[text].trigger()
        self.wait()

    def start(self, path, **settings):
        """As from the command line."""
        values = {key.replace("__", "."): value for key, value in settings.items()}
        self.window.open(path, Launch(adjust=lambda stored: stored.changed(values)))
        return self

    @staticmethod
    def type_file_name(path):
        dialog = QApplication.activeModalWidget()
        dialog.setDirectory(str(path.parent))
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    def answer_file_dialog(self, path, how):
        QTimer.singleShot(0, lambda: self.type_file_name(path))
        if callable(how):
            how()
        else:
            (self.choose if how in self.window.menus.items else self.press)(how)
        self.activate()

    def tick(self, *names):
        """Leave exactly these detectors ticked."""
        for wanted in (True, False):
            for name, tick in self.thresholds.ticks.items():
                if (name in names) == wanted != tick.isChecked():
                    tick.click()
        self.wait()

    def drag(self, key, *values):
        """Drag a slider through these values, yielding at each while the button is still down."""
        slider = self.thresholds.sliders[key].slider
        assert slider.isVisible()
        step = self.session.settings.parameters[key].step

        def handle_at(position):
            return QPoint(round(slider.x_of(position)), slider.height() // 2)

        QTest.mousePress(slider, LEFT, pos=handle_at(slider.value()))
        for value in values:
            QTest.mouseMove(slider, handle_at(round(value / step)))
            yield value
        QTest.mouseRelease(slider, LEFT, pos=handle_at(slider.value()))

    def on_traces(self, time_s):
        area, viewport = self.canvas.area, self.viewport
        return QPoint(
            round(area.left() + (time_s - viewport.start_s) / viewport.display.page_s * area.width()), 200
        )

    def show_map(self, measure=None, scope=0):
        self.panels.reveal("Map")
        if measure:
            self.viewport.show_measure(measure)
            self.map_panel.scope.setCurrentIndex(scope)
        self.wait()
        return self.map_panel.view

    def on_name(self, row):
        return QPoint(round(self.canvas.area.left()) - 12, round(self.canvas.middle_of(row)))

    def on_timeline(self, key, time_s, share=0.5):
        """The point at this share of a lane's height, from its foot."""
        row = self.timelines.rows()[key]
        return QPoint(
            round(self.timelines.x_of(time_s)), round(row.bottom() - 1 - share * (row.height() - 2))
        )

    def right_click(self, widget, point):
        """Returns the menu that opens."""
        QTest.mouseClick(widget, Qt.MouseButton.RightButton, pos=point)
        if not QApplication.activePopupWidget():  # Only a real window system makes this event of a click.
            event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, widget.mapToGlobal(point))
            QApplication.sendEvent(widget, event)
        return QApplication.activePopupWidget()

    def pick(self, menu, text):
        (item,) = (one for one in menu.actions() if one.text().startswith(text))
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(item).center())
        self.wait()

    def push(self, button):
        assert button.isVisible()
        self.click(button, button.rect().center())

    def click(self, widget, point):
        QTest.mouseClick(widget, LEFT, pos=point)
        self.wait()

    @staticmethod
    def pixels(widget):
        """(rows, columns, RGB)"""
        image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
        return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


@pytest.fixture(scope="session")
def frozen_heap():
    """As in the application. Otherwise each collection would go through every module again."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def new_user(qtbot, frozen_heap):
    """Each call starts the program."""
    gc.disable()  # As in the application, no worker's thread may collect a Qt object.
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    remember_reader("Test Reader")  # Or the first verdict would ask for a name.
    users = []
    yield lambda: users.append(User(qtbot)) or users[-1]
    for user in users:
        assert user.window.close()
        user.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    users.clear()
    gc.collect()
    gc.enable()


@pytest.fixture(scope="session")
def analysed_once(tmp_path_factory):
    """Only the first test that enters this under a name has to analyse. The others start from a copy of its cache."""
    kept = tmp_path_factory.mktemp("analysed")

    @contextmanager
    def reusing(name):
        if is_known := (kept / name).exists():
            shutil.copytree(kept / name, folders.studies_folder())
        yield
        if not is_known:
            shutil.copytree(folders.studies_folder(), kept / name)

    return reusing


@pytest.fixture
def user(new_user, study, analysed_once):
    """Has the simulated hour open and analysed, with PSI's events listed."""
    ReviewFile(open_recording(study)).save(Review(), Viewing({"events.method": "psi"}))
    with analysed_once("hour"):
        return new_user().open(study)
