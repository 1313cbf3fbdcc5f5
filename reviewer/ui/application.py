"""Starting and ending the application."""

import ctypes
import gc
import signal
import sys
import traceback
from contextlib import closing, suppress
from pathlib import Path
from types import TracebackType

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QEventLoop, QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from reviewer import atomic, folders
from reviewer.errors import ReviewerError
from reviewer.methods import kernel
from reviewer.ui.crash_log import report_fault
from reviewer.ui.fonts import start_with_fonts
from reviewer.ui.models.kernel_warmup import KernelWarmup
from reviewer.ui.models.opening import Launch
from reviewer.ui.start.page import TITLE
from reviewer.ui.window import MainWindow

_SCREENSHOT_SIZE = (1600, 1000)
_M_ARENA_MAX = -8


def run(path: Path | None, launch: Launch, screenshot: Path | None) -> None:
    """Show the window until it is closed or, with ``screenshot``, until its picture is saved."""
    qInstallMessageHandler(_print_message)
    start_with_fonts(TITLE)
    QApplication.setWindowIcon(QIcon(str(folders.resources_folder() / "icon.svg")))
    QApplication.setDesktopFileName("seizure-reviewer")
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would ignore Ctrl+C. Verdicts are saved already.
    # Left to itself, Python's collector may destroy a Qt object in a worker's thread.
    # A full collection would stall the window to inspect every imported module and compiled kernel.
    kernel.load_compiler()
    gc.freeze()
    prepare_for_threads()
    collector = GarbageCollector(interval=0.25)
    window = MainWindow(remember=screenshot is None)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        traceback.print_exception(kind, error, trace)
        report_fault(window, error)
        if screenshot:
            window.failed.emit(f"The program has a fault: {error!r}.")

    sys.excepthook = report
    if screenshot:
        window.resize(*_SCREENSHOT_SIZE)
    else:
        window.failed.connect(lambda message: print(f"Error: {message}", file=sys.stderr))
    window.show()
    if path:
        window.open(path, launch)
    try:
        if screenshot:
            _photograph(window, screenshot, first_event=launch.at_s is None)
        else:
            with closing(KernelWarmup(window)):
                QApplication.exec()
    finally:
        window.close()
        collector.timer.stop()


def prepare_for_threads() -> None:
    """Keep the window's many threads from costing it time and memory."""
    # This is the longest that a worker's Python keeps the window waiting, at each call into Qt.
    sys.setswitchinterval(0.0001)
    if sys.platform == "linux":
        # With a heap for each thread, glibc would keep each one's freed pages: 100 MB for a wide study.
        with suppress(OSError, AttributeError):  # The C library may be another.
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _print_message(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    if not message.startswith("This plugin does not support"):  # Said offscreen at every change of layout.
        print(message, file=sys.stderr)


def _photograph(window: MainWindow, target: Path, *, first_event: bool) -> None:
    failures: list[str] = []
    window.failed.connect(failures.append)

    def settle() -> None:
        loop = QEventLoop()
        while True:
            QTimer.singleShot(50, loop.quit)
            loop.exec()
            if failures:
                raise ReviewerError(failures[0])
            if window.is_settled:
                return

    settle()
    if first_event and window.study_view and window.study_view.workspace == "read":
        window.study_view.reviewing.show_first()
        settle()
    with atomic.replacing(target) as scratch:
        if not window.grab().toImage().save(str(scratch), "PNG"):  # type: ignore[call-overload]
            raise ReviewerError(f"{target}: the picture cannot be written.")
