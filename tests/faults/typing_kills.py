"""Kill the real window while a reader types the report and gives verdicts, and see how much is lost."""

import random
import time
from contextlib import suppress
from itertools import count

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reviewer.review import Mark, Review, Verdict
from reviewer.review.reader_name import remember_reader
from reviewer.ui.window import MainWindow
from tests import edf_files
from tests.faults import studies
from tests.faults.children import child, receive

_TEXT = "steady typing with no pause " * 40
_KEYS_BETWEEN_VERDICTS = 35
"""A verdict saves the text too, so the typing between two must last well over a second."""


def losses_s(folder, times, *, seed):
    """For each kill, the age of the oldest key or verdict that was lost, which is 0 if none was."""
    chance, losses = random.Random(seed), []
    path = edf_files.write_microvolts(folder / "a.edf", edf_files.noise(2, 30, 128), 128)
    unsure = Review(
        tuple(Mark(2.0 * n, 1.0, Verdict.UNSURE, "Ada", "2021-03-02T10:20:30") for n in range(12))
    )
    for _ in range(times):
        path.with_name("a.edf.review.json").unlink(missing_ok=True)
        studies.opened(path)[0].save(unsure)
        with child(_work, path, REVIEWER_CACHE_DIR=folder / "cache", REVIEWER_DATA_DIR=folder / "data") as (
            process,
            pipe,
        ):
            done = [receive(pipe)]
            time.sleep(chance.uniform(1.2, 3.0))
            assert process.is_alive()
            process.kill()
            killed_s = time.time()
            process.join()
            with suppress(EOFError, ConnectionError):
                while True:
                    done.append(pipe.recv())
        file, review = studies.opened(path)
        assert (_TEXT.startswith(review.conclusion), file.warnings()) == (True, [])
        accepted = len(review.accepted_seizures)
        assert accepted >= done[-1][2] > 0, "a verdict is saved at once"
        losses.append(
            max((killed_s - at_s for at_s, typed, _ in done if typed > len(review.conclusion)), default=0)
        )
    return losses


def _work(pipe, path):
    _application = QApplication([])
    remember_reader("Ada")
    window = MainWindow()
    window.show()
    window.activateWindow()
    window.open(path)
    while not window.is_settled:
        QTest.qWait(10)
    view, verdicts = window.study_view, 0
    for typed in count():
        if typed % _KEYS_BETWEEN_VERDICTS == 0:
            view.show_workspace("read")
            view.reviewing.show(view.session.review.marks[verdicts])
            QTest.keyClick(view.canvas, Qt.Key.Key_A)
            verdicts += 1
            view.type_the_report()
        QTest.keyClicks(view.report.form.boxes["impression"], _TEXT[typed])
        pipe.send((time.time(), typed + 1, verdicts))
        QTest.qWait(50)
