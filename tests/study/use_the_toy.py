"""Work with a program that has the toy in it, on the recording that is given, and print what appears."""

import json
import sys
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from reviewer.cli import main
from reviewer.review import Mark
from reviewer.review.reader_name import remember_reader
from reviewer.spans import Span
from reviewer.ui.dialogs.expert_settings import ExpertSettings
from reviewer.ui.window import MainWindow


def in_the_window(path):
    def settle():
        loop = QEventLoop()  # QTest's own waiting would keep the interpreter from the workers.
        while QTimer.singleShot(50, loop.quit) or loop.exec() or not window.is_settled:
            pass

    def rows():
        model = study_view.event_list.view.model()
        return [[model.index(row, column).data() for column in (0, 5)] for row in range(model.rowCount())]

    remember_reader("Test Reader")
    _, window, seen = QApplication([]), MainWindow(), {}
    window.show()
    window.open(path)
    settle()
    study_view = window.study_view
    seen["settings"] = list(ExpertSettings(study_view, study_view.session.study).editors)
    study_view.viewport.show_timelines(["swing"])
    seen["curve"] = float(np.median(study_view.timelines.lanes["swing"].curve.values))
    seen["found"] = rows()
    for item in ("Next event", "Accept: a seizure", "Reject: not a seizure"):
        window.menus.items[item].trigger()
    seen["judged"] = rows()
    study_view.annotating.exchange("Marking", [], [Mark.by_hand(Span(60, 20))])
    study_view.viewport.go_to(62)
    study_view.panels.reveal("Map")
    for key in ("swing", "onset.toy"):
        study_view.viewport.show_measure(key)
        settle()
        seen[key] = study_view.map_panel.view.scene.values
    window.close()
    return seen


if __name__ == "__main__":
    print(json.dumps(in_the_window(Path(sys.argv[1]))))
    for command, *options in (
        ("localize", "--method", "toy", "--set", "toy.power=3", "-o", "toy.tsv"),
        ("features", "--measure", "swing", "-o", "swing.tsv"),
        ("export", "-o", "events.csv"),
        ("export", "-o", "seizures.tsv"),
        ("report", "-o", "toy.pdf"),
    ):
        main([command, sys.argv[1], *options], standalone_mode=False)
