"""The real window, at 1920 x 1080."""

import gc

from PySide6.QtCore import QEventLoop, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from reviewer.ui.application import prepare_for_threads
from reviewer.ui.window import MainWindow

qInstallMessageHandler(lambda _, __, message: "does not support" in message or print(message))
application = QApplication([])


def wait_until(condition):
    while not condition():
        application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    application.processEvents()


def show():
    gc.freeze()  # Both as the application does.
    prepare_for_threads()
    window = MainWindow(remember=False)
    window.resize(1920, 1080)
    window.show()
    return window


def open_analysed(path):
    window = show()
    window.open(path)
    wait_until(lambda: window.is_settled)
    return window
