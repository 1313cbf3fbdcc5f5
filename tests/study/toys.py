"""An analysis and a map that the program has never heard of. Run with a recording, it prints what appears."""

import json
import sys
from dataclasses import dataclass

import numpy as np

from reviewer.analyses.maps import Scores
from reviewer.analyses.onset import OnsetMap
from reviewer.engine import ChannelFeature, Preparation
from reviewer.engine.entries import Curve, Measure, Results, StudyAnalysis, Timeline
from reviewer.settings import Number

GAIN = Number("toy.gain", "Toy gain", "What the curve is multiplied by.", 2.0, least=1, most=9, step=1)
POWER = Number(
    "toy.power", "Toy power", "What a channel's number is raised to.", 2.0, least=1, most=9, step=1
)


@dataclass(frozen=True)
class Swing(ChannelFeature):
    version = 1

    def measure(self, segment):
        return np.ptp(segment, axis=1)[None]


def results(inputs, stores, settings):
    swings = stores["swing"].table()
    return Results({"swing": Curve(swings.segments, settings.of(GAIN) * swings.totals)}, {"swing": swings})


def by_number(case, settings, workers, control):
    return Scores(np.arange(len(case.channels)) ** settings.of(POWER), "By number", ())


table.ANALYSES.append(
    StudyAnalysis(
        name="toy",
        title="Toy",
        features=lambda inputs, settings: {"swing": Swing(Preparation(100, 1, 5, 5))},
        results=results,
        timelines=(Timeline("swing", "Swing", has_threshold=False),),
        measures=(Measure("swing", "Swing, µV"),),
        parameters=(GAIN,),
    )
)
table.MAPS.append(
    OnsetMap(
        "onset.toy", "Onset: toy", (POWER,), title="Toy", heading="Toy map", unit="Squares", compute=by_number
    )
)


def in_the_window(path):
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    from reviewer.review import Mark
    from reviewer.spans import Span
    from reviewer.ui.dialogs.expert_settings import ExpertSettings
    from reviewer.ui.window import MainWindow

    def settle():
        loop = QEventLoop()  # QTest's own waiting would keep the interpreter from the workers.
        while QTimer.singleShot(50, loop.quit) or loop.exec() or not window.is_settled:
            pass

    _, window, seen = QApplication([]), MainWindow(remember=False), {}
    window.show()
    window.open(path)
    settle()
    study_view = window.study_view
    seen["settings"] = list(ExpertSettings(study_view, study_view.session.open_review).editors)
    study_view.viewport.show_timelines(["swing"])
    seen["curve"] = float(np.median(study_view.timelines.curves["swing"].values.getData()[1]))
    study_view.annotating.exchange("Marking", [], [Mark.by_hand(Span(60, 20))])
    for key in ("swing", "onset.toy"):
        study_view.viewport.show_measure(key)
        settle()
        seen[key] = study_view.map_panel.view.scene.values
    window.close()
    return seen


if __name__ == "__main__":
    from pathlib import Path

    from reviewer.cli import main

    recording = sys.argv[1]
    print(json.dumps(in_the_window(Path(recording))))
    main(
        ["localize", recording, "--method", "toy", "--onset", "60", "--set", "toy.power=3", "-o", "toy.tsv"],
        standalone_mode=False,
    )
    main(["features", recording, "--measure", "swing", "-o", "swing.tsv"], standalone_mode=False)
    Path("seizure.tsv").write_text("onset\tduration\ttype\n60\t20\tsz\n")
    main(["import", recording, "seizure.tsv"], standalone_mode=False)
    main(["report", recording, "-o", "toy.pdf"], standalone_mode=False)
